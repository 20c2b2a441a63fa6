export { createChat } from '../chat/createChat.js';
export type { ChatOptions } from '../chat/storage/context.js';
export { createChatStore } from '../chat/store/createChatStore.js';
export type { ChatState, ChatStore, ChatStoreOptions } from '../chat/store/state.js';
export type {
  Chat,
  ChatChange,
  ChatProblem,
  ChatReport,
  SearchHit,
  SearchOptions,
} from '../chat/types.js';
export { loadUIMessages, saveUIMessages, type UIMessageLike } from '../chat/uiMessages.js';
export { exportChats, type ExportChatsOptions } from '../interchange/export/exportChats.js';
export {
  importChats,
  type ImportChatsOptions,
  type ImportChatsProgress,
  type ImportChatsResult,
} from '../interchange/import/importChats.js';
export type {
  Attachment,
  Author,
  ConversationSummary,
  MessageStatus,
  Message,
  MessageInput,
} from '../models/message/types.js';
export type { MessagePart } from '../models/message/partTypes.js';
export type { ModelOutput, ReplySource, Respond, RespondContext } from '../models/respond.js';
export type { Tool, ToolContext } from '../models/tools/types.js';
export * from '../drivers/index.js';
export * from '../fs/index.js';
export {
  zustandStorage,
  type ZustandStorage,
  type ZustandStorageOptions,
} from '../adapters/zustand/zustandStorage.js';
export {
  encryptedFs,
  type EncryptedFs,
  type VaultStatus,
} from '../wrappers/encrypted/encryptedFs.js';
export { exportZip, type ExportZipOptions } from '../transfer/zip/exportZip.js';
export { importZip } from '../interchange/backup/importZip.js';
export type { ImportZipOptions, ImportZipResult } from '../transfer/zip/unpackZip.js';
export type { NameEncodingChoice } from '../transfer/zip/nameEncoding.js';
export { zipNameEncodings } from '../transfer/zip/readZip.js';
export type { ZipOptions, ZipProgress } from '../transfer/zip/progress.js';
export type { FileVersion } from '../wrappers/versioned/history.js';
export {
  versionedFs,
  type VersionedFs,
  type VersionedFsOptions,
} from '../wrappers/versioned/versionedFs.js';
export { download, type DownloadOptions } from '../transfer/download/download.js';
export type { DownloadSource } from '../transfer/download/requests.js';
export {
  cancelDownload,
  listDownloads,
  type UnfinishedDownload,
} from '../transfer/download/unfinished.js';
export type { CachedFile, FileCacheEvent } from '../offline/cache/cacheStore.js';
export { mirror, type MirrorOptions, type MirrorResult } from '../transfer/mirror/mirror.js';
export { searchFiles } from '../search/searchFiles.js';
export type { FileHit, SearchFilesOptions } from '../search/types.js';
