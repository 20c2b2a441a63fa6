// This folder's part of `cubbyfs/core`.
export type { ChatOptions } from './context.js';
export { createChat } from './createChat.js';
export type {
  Attachment,
  Author,
  Chat,
  ChatChange,
  ChatProblem,
  ChatReport,
  ConversationSummary,
  Message,
  MessageInput,
  MessagePart,
  ModelOutput,
  ReplySource,
  SearchHit,
  SearchOptions,
} from './types.js';
export { createChatStore } from './store/createChatStore.js';
export type { ChatState, ChatStore, ChatStoreOptions } from './store/state.js';
export type { Respond, RespondContext, Tool } from './reply/respond.js';
export { loadUIMessages, saveUIMessages, type UIMessageLike } from './models/uiMessages.js';
export { exportChats, type ExportChatsOptions } from './export/exportChats.js';
export {
  importChats,
  type ImportChatsOptions,
  type ImportChatsProgress,
  type ImportChatsResult,
} from './import/importChats.js';
