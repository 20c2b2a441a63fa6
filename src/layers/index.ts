// This folder's part of `cubbyfs/core`.
export { encryptedFs, type EncryptedFs, type VaultStatus } from './encrypted/encryptedFs.js';
export { exportZip, type ExportZipOptions } from './zip/exportZip.js';
export { importZip, type ImportZipOptions, type ImportZipResult } from './zip/importZip.js';
export type { ZipOptions, ZipProgress } from './zip/progress.js';
export type { FileVersion } from './versioned/history.js';
export { versionedFs, type VersionedFs, type VersionedFsOptions } from './versioned/versionedFs.js';
export { download, type DownloadOptions } from './download/download.js';
export type { DownloadSource } from './download/requests.js';
export { cancelDownload, listDownloads, type UnfinishedDownload } from './download/unfinished.js';
export type { CachedFile, FileCacheEvent } from './cache/shelf.js';
