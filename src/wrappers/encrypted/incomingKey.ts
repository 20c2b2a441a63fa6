// The checks before a key file is copied into storage, by a zip or a mirror.
import { FsError, ifFound } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { findWrapper } from '../../fs/stack.js';
import { parseHeader } from './header.js';
import { HEADER_PATH } from '../../base/layout.js';

/** The id of the vault whose key file this is, if it is one. */
export function idOf(text: string | undefined): string | undefined {
  try {
    return parseHeader(text ?? '').id;
  } catch {
    return undefined;
  }
}

/** Refuses `text` as the key file at `path`, if storing it would cut any files off from their key. */
export async function checkIncomingKey(fs: Fs, path: string, text: string): Promise<void> {
  const [theirs, ours] = [idOf(text), idOf(await ifFound(fs.readText(path)))];
  // Further down, a file of this name that is no key file locks nothing.
  if (theirs === undefined && ours === undefined && path !== HEADER_PATH) return;
  if (theirs === undefined) {
    const message =
      'This name is reserved for a vault’s key file, and the file is not one that can be read here. Nothing was copied.';
    throw new FsError('CORRUPT', { path, message });
  }
  if (path === HEADER_PATH && findWrapper(fs, 'vault')) {
    const message =
      'This is an encrypted backup, which cannot go inside a vault. Restore it into the storage under the vault, or into empty storage.';
    throw new FsError('INVALID_ARGUMENT', { path, message });
  }
  // A damaged key file may be replaced, since that is what a backup is for.
  if (ours === undefined || ours === theirs) return;
  const message =
    'The backup holds another vault than the one here. Restore it into empty storage.';
  throw new FsError('ALREADY_EXISTS', { path, message });
}
