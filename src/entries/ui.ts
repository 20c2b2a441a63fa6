export { ChatView, type ChatViewProps } from '../ui/chat/ChatView.js';
export { Composer, type ComposerProps } from '../ui/chat/Composer.js';
export { ConversationList, type ConversationListProps } from '../ui/chat/ConversationList.js';
export { MessageList, type MessageListProps } from '../ui/chat/MessageList.js';
export type { ChatComponents } from '../ui/chat/slots.js';
export type { AllLabels as Labels } from '../ui/common/labels.js';
export {
  LabelsProvider,
  useErrorText,
  type LabelsProviderProps,
} from '../ui/common/LabelsProvider.js';
export { EncodingChooser, type EncodingChooserProps } from '../ui/files/EncodingChooser.js';
export { FileBrowser, type FileBrowserProps } from '../ui/files/FileBrowser.js';
export { StorageMeter, type StorageMeterProps } from '../ui/files/StorageMeter.js';
export { Markdown, type MarkdownProps } from '../ui/markdown/Markdown.js';
export { SyncSetup, type SyncSetupProps } from '../ui/sync/SyncSetup.js';
export { SyncStatus, type SyncStatusProps } from '../ui/sync/SyncStatus.js';
export { FileTree, type FileTreeProps } from '../ui/files/FileTree.js';
export { Diff, type DiffProps } from '../ui/diff/Diff.js';
