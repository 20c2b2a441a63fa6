import { isBytes } from '../../fs/bytes.js';
import { notify } from '../../fs/changes.js';
import { explicitType } from '../../fs/copy.js';
import { FsError, hasCode, ifFound, throwIfAborted } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { retryConflicts } from '../../base/locks.js';
import { sleep } from '../../base/sleep.js';
import type { Entry, Fs, WriteOptions } from '../../fs/types.js';
import type { Volume } from '../../fs/volume.js';
import { DOWNLOADS_ROOT, spaceOfList } from '../../base/layout.js';
import { hasSameContent, readContent } from '../../fs/content.js';
import type { VaultStep } from './commit.js';
import { listPlain } from './plainFiles.js';

export type EncryptExistingOptions = Pick<WriteOptions, 'signal' | 'onProgress'>;

const MAX_PASSES = 10;
/** How long a download is given to stop, in a tab that may be frozen. */
const STOP_POLLS = 100;
const STOP_POLL_MS = 50;

/** Stops the downloads into plain storage, in every tab. Their bytes then move with the rest. */
async function stopDownloads(inner: Fs): Promise<void> {
  if (!(await inner.exists(DOWNLOADS_ROOT))) return;
  const { listStates, requestStop } = await import('../../fs/downloadFiles/stop.js');
  for (let poll = 0; poll < STOP_POLLS; poll++) {
    const states = await listStates(inner);
    const areActive = await Promise.all(states.map((state) => requestStop(inner, state)));
    if (!areActive.includes(true)) return;
    await sleep(STOP_POLL_MS);
  }
}

async function isCopyOf(inner: Fs, file: Entry, vault: Fs, path: string): Promise<boolean> {
  const copy = await ifFound(vault.stat(path));
  return copy?.kind === 'file' && hasSameContent([inner, file], [vault, copy]);
}

/** `apply` is the vault's own way to write, which alone can give a file its dates. */
export async function encryptExisting(
  inner: Fs,
  vault: Fs,
  apply: Volume['apply'],
  options: EncryptExistingOptions = {},
) {
  const { signal, onProgress } = options;
  /** Where a file goes if the vault has another of its name. Neither may be lost. */
  const aside = `/conflicts-${randomId(4)}`;
  /**
   * The versions of the copies that this run made, by path. Such a copy may be replaced if its
   * source changes before it is removed.
   */
  const copies = new Map<string, string>();

  async function copyTo(file: Entry, path: string) {
    const content = await readContent(inner, file);
    const data = isBytes(content)
      ? content
      : content.pipeThrough(new TransformStream(), { signal });
    const attributes = { type: explicitType(file), metadata: file.metadata };
    const guard = copies.has(path) ? { ifVersion: copies.get(path) } : { overwrite: false };
    const dates = { size: file.size, modifiedAt: file.modifiedAt, createdAt: file.createdAt };
    const step = {
      op: 'write',
      path,
      data,
      ...attributes,
      ...guard,
      signal,
      dates,
    } satisfies VaultStep;
    try {
      const [copy] = await apply([step]);
      copies.set(path, (copy as Entry).version);
    } catch (error) {
      copies.delete(path);
      throwIfAborted(signal, path);
      if (!hasCode(error, 'ALREADY_EXISTS', 'NOT_A_FILE', 'NOT_A_DIRECTORY')) throw error;
    }
    return isCopyOf(inner, file, vault, path);
  }

  async function move(path: string) {
    const file = await inner.stat(path);
    const isCopied =
      (await isCopyOf(inner, file, vault, path)) ||
      (await copyTo(file, path)) ||
      (!copies.has(path) && (await copyTo(file, aside + path)));
    if (!isCopied) throw new FsError('CONFLICT', { path });
    await inner.rm(path, { ifVersion: file.version });
  }

  async function moveAll(entries: Entry[]) {
    const directories = entries.filter(({ kind }) => kind === 'directory');
    // A file needs room for its copy, so the largest goes last. A chat's conversation list goes
    // first, because a chat that finds it gone stops writing to the plain storage.
    const rank = ({ path, size }: Entry) => (spaceOfList(path) === undefined ? size : -1);
    const files = entries.filter(({ kind }) => kind === 'file').sort((a, b) => rank(a) - rank(b));
    const total = files.reduce((sum, { size }) => sum + size, 0);
    let loaded = 0;
    for (const { path, size } of files) {
      throwIfAborted(signal, path);
      await ifFound(retryConflicts(() => move(path)));
      if (onProgress) notify(onProgress, { loaded: (loaded += size), total });
    }
    for (const { path } of directories.reverse()) {
      throwIfAborted(signal, path);
      await vault.mkdir(path).catch((error: unknown) => {
        if (!hasCode(error, 'NOT_A_DIRECTORY')) throw error;
        return vault.mkdir(aside + path);
      });
      await inner.rm(path, { force: true }).catch((error: unknown) => {
        if (!hasCode(error, 'NOT_EMPTY')) throw error;
      });
    }
  }

  // Another tab may add plain files meanwhile.
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    await stopDownloads(inner);
    const entries = await listPlain(inner);
    if (!entries.length) return;
    await moveAll(entries);
  }
  const message = 'Plain files are still being written. Close other tabs, then try again.';
  throw new FsError('CONFLICT', { message });
}
