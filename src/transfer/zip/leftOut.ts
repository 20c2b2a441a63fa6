// Finds plain files that lie beside a vault. People expect a zip of a vault's storage to be
// encrypted, and a zip of a vault to hold all their files, and such files would make either untrue.
import { FsError } from '../../base/errors.js';
import { childOf, isWithin } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { textAt } from '../../fs/directories.js';
import { idOf, isPlainPath, isVaultName, listPlain } from '../../wrappers/encrypted/index.js';
import { HEADER_PATH } from '../../base/layout.js';
import { findWrapper } from '../../fs/stack.js';
import { INCOMING } from '../../wrappers/versioned/history.js';

/** What an operating system leaves in folders by itself. */
const LITTER = /\/(\.DS_Store|Thumbs\.db|desktop\.ini)$/;
const MAX_NAMED = 10;

function refusal(paths: string[], isEncrypted: boolean): FsError {
  const more = paths.length > MAX_NAMED ? `, and ${paths.length - MAX_NAMED} more` : '';
  const names = paths.slice(0, MAX_NAMED).join(', ') + more;
  const what = isEncrypted
    ? 'These files are not encrypted, so they cannot go in an encrypted backup'
    : 'These files are not a part of the vault, so the backup would lack them';
  const message = `${what}: ${names}. Call encryptExisting(), or pass onLeftOut to go on without them.`;
  return new FsError('CONFLICT', { message });
}

/** Returns those of `entries` that go in the zip. Without `onLeftOut`, a file left out is an error. */
export async function chooseEntries(
  fs: Fs,
  root: string,
  entries: Entry[],
  onLeftOut: ((paths: string[]) => void) | undefined,
): Promise<Entry[]> {
  const vault = findWrapper(fs, 'vault');
  const keyFile = entries.find(({ path }) => path === childOf(root, HEADER_PATH.slice(1)));
  // A user's own file may have the key file's name, and a real key file may be damaged.
  const isEncrypted =
    !vault &&
    root === '/' &&
    !!keyFile &&
    (entries.some(({ name }) => isVaultName(name)) || !!idOf(await textAt(fs, HEADER_PATH)));
  let out = isEncrypted ? entries.filter(({ path }) => isPlainPath(path)) : [];
  if (vault) {
    out = (await listPlain(vault.inner)).filter(({ path }) => isWithin(path, root));
    // A key file among a vault's decrypted files is left out, since it would lock the storage that
    // the zip is restored into.
    if (keyFile && root === '/') out.push(keyFile);
  }
  const isUpload = ({ path }: Entry) => isWithin(path, INCOMING);
  const paths = out
    .filter((entry) => entry.kind === 'file' && !LITTER.test(entry.path) && !isUpload(entry))
    .map(({ path }) => path);
  if (paths.length && !onLeftOut) throw refusal(paths, isEncrypted);
  if (paths.length) onLeftOut?.(paths);
  const omitted = new Set(out);
  return entries.filter((entry) => !omitted.has(entry) && !isUpload(entry));
}
