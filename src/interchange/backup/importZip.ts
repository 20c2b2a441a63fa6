import type { Fs } from '../../fs/types.js';
import {
  unpackZip,
  type ImportZipOptions,
  type ImportZipResult,
  type ZipSource,
} from '../../transfer/zip/unpackZip.js';

/**
 * Unpacks a zip into the directory `path`. By default it brings back what is missing, merges
 * conversations, and replaces nothing. Names, limits and clashes are all checked before the first
 * write. Each file is then whole or absent; a failure or a cancel keeps those already done.
 */
export const importZip = (
  fs: Fs,
  zip: ZipSource,
  path = '/',
  options: ImportZipOptions = {},
): Promise<ImportZipResult> =>
  unpackZip(fs, zip, path, options, async (...job) =>
    (await import('./mergeConversation.js')).mergeConversation(...job),
  );
