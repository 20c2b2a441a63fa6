import { uniqueId } from '../../base/ids.js';
import { sleep } from '../../base/sleep.js';
import { afterUpload } from '../../fs/uploadLocks.js';
import { hasName, type Directory } from './native.js';
import type { Content } from './sink.js';
import type { HandleBackend } from './backend.js';

/** A whole file under a hidden name, waiting to be moved into place. */
export interface Staged {
  directory: Directory;
  name: string;
  handle: FileSystemFileHandle;
}

const STAGED_NAME = /^\.cubbyfs-(\w+)\.tmp$/;
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/** Removes what a tab that died in mid-write left. The browser refuses for a file still open. */
async function sweep(directory: Directory): Promise<void> {
  const names: string[] = [];
  for await (const name of directory.keys()) if (STAGED_NAME.test(name)) names.push(name);
  await Promise.allSettled(
    names.map(async (name) => {
      const { lastModified } = await (await directory.getFileHandle(name)).getFile();
      if (Date.now() - lastModified > ABANDONED_AFTER_MS) await directory.removeEntry(name);
    }),
  );
}

/**
 * Removes each staged file as soon as its tab is gone. This is only for OPFS: a user's folder may
 * be in use by another site or browser, whose locks cannot be seen from here.
 */
export async function freeOrphanedUploads(directory: Directory): Promise<void> {
  async function remove(name: string) {
    for (let delayMs = 50; ; delayMs *= 2) {
      try {
        return await directory.removeEntry(name);
      } catch (error) {
        // The worker of a tab that is gone can keep the file open for a few seconds more.
        if (!hasName(error, 'NoModificationAllowedError') || delayMs > 10_000) throw error;
        await sleep(delayMs);
      }
    }
  }
  const removals: Promise<void>[] = [];
  for await (const name of directory.keys()) {
    // A file that was moved into place is not found. Any other failure is left to `sweep`.
    const id = STAGED_NAME.exec(name)?.[1];
    if (id) removals.push(afterUpload(id, () => remove(name)).catch(() => {}));
  }
  await Promise.all(removals);
}

const swept = /* @__PURE__ */ new WeakSet<HandleBackend>();

export async function discard({ directory, name }: Staged): Promise<void> {
  // If this fails, the file is gone already, or a later sweep takes it.
  await Promise.allSettled([directory.removeEntry(name)]);
}

export async function stage(
  backend: HandleBackend,
  root: Directory,
  data: Content,
  id = uniqueId(),
) {
  const directory = await backend.staging(root);
  if (!swept.has(backend)) {
    swept.add(backend);
    await sweep(directory);
  }
  const name = `.cubbyfs-${id}.tmp`;
  const handle = await directory.getFileHandle(name, { create: true });
  const staged: Staged = { directory, name, handle };
  try {
    await backend.write(handle, data, {});
    return staged;
  } catch (error) {
    await discard(staged);
    throw error;
  }
}
