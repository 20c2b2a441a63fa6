// What the rest of the library knows of vaults: storage holds one if this file is at its top.
import { FsError } from '../../base/errors.js';

export const HEADER_NAME = 'cubbyfs-vault.json';
export const HEADER_PATH = '/cubbyfs-vault.json';

export function vaultAppeared(): FsError {
  const message = 'A passphrase was set on this storage meanwhile. Try again through its vault.';
  return new FsError('LOCKED', { message });
}
