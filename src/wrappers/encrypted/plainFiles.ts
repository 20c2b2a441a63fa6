// What lies beside a vault in its storage, and is not encrypted.
import type { Entry, Fs } from '../../fs/types.js';
import { HEADER_PATH } from '../../base/layout.js';
import { isVaultName, LONG_NAMES } from './names.js';

/** Whether a path in a vault's storage is outside the vault. */
export function isPlainPath(path: string): boolean {
  const [, top = ''] = path.split('/', 2);
  return !!top && !isVaultName(top) && ![HEADER_PATH, LONG_NAMES].includes(`/${top}`);
}

export async function listPlain(inner: Fs): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const top of await inner.readdir('/')) {
    if (!isPlainPath(top.path)) continue;
    entries.push(top);
    if (top.kind === 'directory')
      for await (const entry of inner.walk(top.path)) entries.push(entry);
  }
  return entries;
}
