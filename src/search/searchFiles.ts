import type { Fs } from '../fs/types.js';
import type { FileHit, SearchFilesOptions } from './types.js';

/**
 * Finds the text files that hold a query, in order of path. Binary files, and those over 16 MB, are
 * skipped. Nothing is stored, so it is as safe in a vault as reading is.
 */
export async function searchFiles(fs: Fs, options: SearchFilesOptions): Promise<FileHit[]> {
  const { findFiles } = await import('./findFiles.js');
  return findFiles(fs, options);
}
