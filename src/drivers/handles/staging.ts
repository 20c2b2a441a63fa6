import type { Bytes, ByteStream } from '../../fs/driver.js';
import { uniqueId } from '../../base/ids.js';
import type { Directory } from './native.js';
import { pour } from './sink.js';
import type { Site } from './site.js';

/** A whole file under a hidden name, waiting to be moved into place. */
export interface Staged {
  directory: Directory;
  name: string;
  handle: FileSystemFileHandle;
}

const STAGED_NAME = /^\.cubbyfs-\w+\.tmp$/;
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

const swept = /* @__PURE__ */ new WeakSet<Site>();

export async function discard({ directory, name }: Staged): Promise<void> {
  // If this fails, the file is gone already, or a later sweep takes it.
  await Promise.allSettled([directory.removeEntry(name)]);
}

export async function stage(site: Site, root: Directory, data: Bytes | Blob | ByteStream) {
  const directory = await site.staging(root);
  if (!swept.has(site)) {
    swept.add(site);
    await sweep(directory);
  }
  const name = `.cubbyfs-${uniqueId()}.tmp`;
  const handle = await directory.getFileHandle(name, { create: true });
  const staged: Staged = { directory, name, handle };
  try {
    await pour(data, await site.open(handle, {}));
    return staged;
  } catch (error) {
    await discard(staged);
    throw error;
  }
}
