// This folder's part of `cubbyfs`.
export type { BackendState } from '../status.js';
export { useDirectory, type UseDirectoryResult } from './useDirectory.js';
export type { SaveFileOptions } from './fileDocument.js';
export { useFile, type UseFileOptions, type UseFileResult } from './useFile.js';
export { useFileUrl, type UseFileUrlOptions, type UseFileUrlResult } from './useFileUrl.js';
export { useIndexedDbFs, type UseIndexedDbFsResult } from './useIndexedDbFs.js';
export { useJson, type UseJsonResult } from './useJson.js';
export { useStorageEstimate, type UseStorageEstimateResult } from './useStorageEstimate.js';
export { useOpfs, type UseOpfsResult } from './useOpfs.js';
export type { Recent } from '../../drivers/directory/recents.js';
export type { OpenedFile } from './access/AccessController.js';
export {
  useFileSystemAccess,
  type UseFileSystemAccessOptions,
  type UseFileSystemAccessResult,
} from './useFileSystemAccess.js';
