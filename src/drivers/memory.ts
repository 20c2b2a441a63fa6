import { resolveRange, toBytes } from '../fs/bytes.js';
import { createFs } from '../fs/createFs.js';
import type { Bytes, Driver, DriverEntry, DriverStore } from '../fs/driver.js';
import { ROOT } from '../fs/entry.js';
import { uniqueId } from '../base/ids.js';
import { createQueue } from '../base/locks.js';
import { nameOf, parentOf } from '../fs/paths.js';
import type { Fs } from '../fs/types.js';

interface Node {
  entry: DriverEntry;
  /** A file's content, followed by spare room for appends. */
  buffer?: Bytes;
  children?: Map<string, Node>;
}

export function memoryDriver(): Driver<Bytes> {
  const root: Node = { entry: ROOT, children: new Map() };
  const enqueue = createQueue();
  let undo: (() => void)[] = [];

  const find = (path: string): Node | undefined =>
    path === '/' ? root : find(parentOf(path))?.children?.get(nameOf(path));

  function put(path: string, node: Node | undefined) {
    const siblings = find(parentOf(path))?.children;
    const name = nameOf(path);
    const old = siblings?.get(name);
    const set = (value: Node | undefined) =>
      value ? siblings?.set(name, value) : siblings?.delete(name);
    undo.push(() => set(old));
    set(node);
  }

  function putFile(path: string, buffer: Bytes, fields: Partial<DriverEntry> & { size: number }) {
    const modifiedAt = Date.now();
    const createdAt = fields.createdAt ?? modifiedAt;
    const entry = { ...fields, kind: 'file' as const, createdAt, modifiedAt, version: uniqueId() };
    put(path, { entry, buffer });
    return Promise.resolve(entry);
  }

  const store: DriverStore<Bytes> = {
    stat: async (path) => find(path)?.entry,
    async list(path) {
      const children = find(path)?.children;
      return children && Array.from(children, ([name, node]) => [name, node.entry]);
    },
    listNames: async (path) => [...(find(path)?.children?.keys() ?? [])],
    async read(path, range) {
      const { entry, buffer } = find(path) ?? {};
      return entry && buffer && { entry, body: buffer.slice(...resolveRange(range, entry.size)) };
    },
    write: (path, data, { previous, type, metadata }) =>
      putFile(path, data, { size: data.length, createdAt: previous?.createdAt, type, metadata }),
    append(path, data, previous) {
      const size = previous.size + data.length;
      let buffer = find(path)?.buffer ?? new Uint8Array();
      if (buffer.length < size) {
        const content = buffer;
        buffer = new Uint8Array(Math.ceil(size * 1.5));
        buffer.set(content);
      }
      buffer.set(data, previous.size);
      return putFile(path, buffer, { ...previous, size });
    },
    async mkdir(path) {
      const now = Date.now();
      const entry = { ...ROOT, createdAt: now, modifiedAt: now, version: uniqueId() };
      put(path, { entry, children: new Map() });
    },
    remove: async (path) => put(path, undefined),
    async move(from, to) {
      put(to, find(from));
      put(from, undefined);
      return true;
    },
  };

  return {
    capabilities: { atomicBatch: true, atomicRename: true, cheapAppend: true, metadata: true },
    stage: toBytes,
    transact: (_scope, work) =>
      enqueue(root, async () => {
        try {
          return await work(store);
        } catch (error) {
          for (const step of undo.reverse()) step();
          throw error;
        } finally {
          undo = [];
        }
      }),
  };
}

/** A new, empty file system in memory, for tests and stories. Nothing outlives the object. */
export function memoryFs(): Fs {
  return createFs(memoryDriver());
}
