export { ChatView, type ChatViewProps } from '../ui/chat/ChatView.js';
export { Composer, type ComposerProps } from '../ui/chat/Composer.js';
export { ConversationList, type ConversationListProps } from '../ui/chat/ConversationList.js';
export { MessageList, type MessageListProps } from '../ui/chat/MessageList.js';
export type { ChatComponents } from '../ui/chat/slots.js';
export type { Labels } from '../ui/common/labels.js';
export { FileBrowser, type FileBrowserProps } from '../ui/files/FileBrowser.js';
export { StorageMeter, type StorageMeterProps } from '../ui/files/StorageMeter.js';
export { Markdown, type MarkdownProps } from '../ui/markdown/Markdown.js';
