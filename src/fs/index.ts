// This folder's part of `cubbyfs/core`.
export { createFs } from './createFs.js';
export type { Driver, DriverEntry, DriverStore, DriverWrite } from './driver.js';
export { FsError, type FsErrorCode } from '../base/errors.js';
export { paths } from './paths.js';
export type { TextEncoding } from './text/encodings.js';
export type { EncodingChoice } from './text/textFile.js';
export type {
  ByteRange,
  Capabilities,
  Change,
  Entry,
  FileData,
  Fs,
  Operation,
  RemoveOptions,
  WriteOptions,
  WriteProgress,
} from './types.js';
