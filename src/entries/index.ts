export * from '../react/chat/index.js';
export * from '../react/files/index.js';
export { useVault, type UseVaultResult } from '../react/wrappers/useVault.js';
export {
  useVersionedFile,
  type UseVersionedFileOptions,
  type UseVersionedFileResult,
} from '../react/wrappers/useVersionedFile.js';
export type { Download } from '../react/transfer/downloads.js';
export { useDownload, type UseDownloadResult } from '../react/transfer/useDownload.js';
export {
  useFileCache,
  type UseFileCacheOptions,
  type UseFileCacheResult,
} from '../react/offline/useFileCache.js';
export * from './core.js';
export {
  useScrollAnchor,
  type ScrollAnchor,
  type ScrollAnchorOptions,
} from '../react/scroll/useScrollAnchor.js';
export { useSync, type UseSyncResult } from '../react/sync/useSync.js';
export { useRemote, type UseRemoteOptions, type UseRemoteResult } from '../react/sync/useRemote.js';
export type { RemoteField, RemoteKind, RemoteLogin } from '../drivers/remoteKind.js';
export { folderRemote } from '../drivers/directory/folderRemote.js';
