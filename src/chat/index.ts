// All that `react` and `ui` may use of the chat. The package's entry points name what is public.
export { hasResult, isCall, toolNameOf, type Call } from '../models/message/parts.js';
export type { MessagePart } from '../models/message/partTypes.js';
export { changingCalls } from '../models/tools/types.js';
export { createChat } from './createChat.js';
export { fsOf, isChat, watchChat, type ChatOptions } from './storage/context.js';
export { createViewStore } from './store/createChatStore.js';
export type {
  ChatActions,
  ChatState,
  ChatStore,
  ChatStoreOptions,
  ScrollTarget,
  ViewState,
  ViewStore,
} from './store/state.js';
export type {
  AnyChat,
  AnyFields,
  StoredFields,
  Message,
  Attachment,
  Author,
  Chat,
  ConversationSummary,
  FileProblem,
  StoredMessage,
  StoredInput,
  StoredPart,
  SearchHit,
} from './types.js';
