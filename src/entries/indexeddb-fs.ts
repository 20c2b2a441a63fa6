export {
  copyToFs,
  type CopyToFsOptions,
  type CopyToFsResult,
} from '../adapters/indexeddb-fs/copyToFs.js';
export * from '../adapters/indexeddb-fs/createFs.js';
export { default } from '../adapters/indexeddb-fs/createFs.js';
export type {
  ICreateFsProps,
  IDirectoryEntry,
  IFileEntry,
} from '../adapters/indexeddb-fs/database.js';
