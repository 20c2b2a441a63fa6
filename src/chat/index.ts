// All that `react` and `ui` may use of the chat. The package's entry points name what is public.
export { hasResult, isCall, toolNameOf, type Call } from '../models/message/parts.js';
export type { TypedPart } from '../models/message/partTypes.js';
export { changingCalls } from '../models/tools/types.js';
export { createChat } from './createChat.js';
export { fsOf, isChat, watchChat, type ChatOptions } from './storage/context.js';
export { createViewStore } from './store/createChatStore.js';
export type {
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
  TypedMessage,
  Attachment,
  Author,
  Chat,
  ConversationSummary,
  FileProblem,
  Message,
  MessageInput,
  MessagePart,
  SearchHit,
} from './types.js';
