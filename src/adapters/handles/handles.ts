// The handles of the WHATWG File System standard. Like a browser's, each names a path, not a file.
import type { AccessMode } from '../../drivers/handles/native.js';
import { chunksOf, toBytes } from '../../fs/bytes.js';
import { explicitType } from '../../fs/copy.js';
import { hasCode, ifFound } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { childOf, isWithin, nameOf, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { WriteBuffer } from './WriteBuffer.js';
import {
  asBrowser,
  checkAccess,
  checkName,
  domError,
  permissionOf,
  takeLock,
  type Host,
} from './host.js';
import { createWritable } from './writable.js';

type Kind = FileSystemHandleKind;
interface Locator {
  host: Host;
  path: string;
}

/** Kept outside the handles, so that they show only what the standard gives them. */
const locators = /* @__PURE__ */ new WeakMap<object, Locator>();
const uniqueIds = /* @__PURE__ */ new WeakMap<Fs, Map<string, string>>();

function locate(handle: unknown): Locator {
  const locator = locators.get(handle as object);
  if (!locator) throw new TypeError('This is not a handle from toDirectoryHandle.');
  return locator;
}

/** Where `other` is, if it is on the same `Fs`. */
function pathOn(host: Host, other: FileSystemHandle): string | undefined {
  if (!(other as FileSystemHandle | null)?.kind) throw new TypeError('A handle is needed.');
  const locator = locators.get(other);
  return locator?.host.fs === host.fs ? locator.path : undefined;
}

/** Runs `work` if access is granted and the handle's entry is still there. */
function using<T>(
  handle: Handle,
  mode: AccessMode,
  work: (found: Locator & { entry: Entry }) => Promise<T>,
): Promise<T> {
  return asBrowser(async () => {
    const { host, path } = locate(handle);
    await checkAccess(host, path, mode);
    const entry = await host.fs.stat(path);
    if (entry.kind !== handle.kind)
      throw domError('TypeMismatchError', `${path}: It is a ${entry.kind}.`);
    return work({ host, path, entry });
  });
}

async function exclusively(fs: Fs, paths: string[], work: () => Promise<void>): Promise<void> {
  const releases: (() => void)[] = [];
  try {
    for (const path of paths) releases.push(takeLock(fs, path, true));
    await work();
  } finally {
    for (const release of releases) release();
  }
}

async function permission(handle: Handle, mode: AccessMode, canPrompt: boolean) {
  if (!['read', 'readwrite'].includes(mode)) throw new TypeError('mode must be read or readwrite.');
  const { host, path } = locate(handle);
  return permissionOf(host, path, mode, canPrompt);
}

function randomUuid(): string {
  return randomId(15).replace(/^(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-8$4-');
}

const STREAM_CHUNK_BYTES = 1 << 20;

/**
 * Makes the read methods of `blob`, and of its slices, wait for `check`. Reads that the platform
 * makes itself, as for `new Blob([blob])`, bypass the check.
 */
function guardReads<T extends Blob>(blob: T, check: () => Promise<void>): T {
  const slice = blob.slice.bind(blob);
  const methods: Record<string, unknown> = {
    slice: (...range: Parameters<Blob['slice']>) => guardReads(slice(...range), check),
    stream() {
      let offset = 0;
      const source = {
        // Safari has no byte streams.
        type: 'ReadableByteStreamController' in globalThis ? 'bytes' : undefined,
        async pull(controller: ReadableByteStreamController) {
          await check();
          const chunk = await toBytes(slice(offset, (offset += STREAM_CHUNK_BYTES)));
          if (chunk.length) controller.enqueue(chunk);
          if (offset < blob.size) return;
          controller.close();
          controller.byobRequest?.respond(0);
        },
      };
      return new ReadableStream(source as UnderlyingByteSource, { highWaterMark: 0 });
    },
  };
  for (const name of ['arrayBuffer', 'bytes', 'text'] as const) {
    methods[name] = () => check().then<unknown>(() => slice()[name]());
  }
  for (const [name, value] of Object.entries(methods)) {
    if (name in blob)
      Object.defineProperty(blob, name, { value, configurable: true, writable: true });
  }
  return blob;
}

abstract class Handle {
  abstract readonly kind: Kind;

  constructor(host: Host, path: string) {
    locators.set(this, { host, path });
  }

  get name(): string {
    const { host, path } = locate(this);
    return nameOf(path) || host.rootName;
  }

  async isSameEntry(other: FileSystemHandle): Promise<boolean> {
    const { host, path } = locate(this);
    return pathOn(host, other) === path && other.kind === this.kind;
  }

  async getUniqueId(): Promise<string> {
    const { host, path } = locate(this);
    const ids = uniqueIds.get(host.fs) ?? new Map<string, string>();
    const id = ids.get(this.kind + path) ?? randomUuid();
    uniqueIds.set(host.fs, ids.set(this.kind + path, id));
    return id;
  }

  queryPermission({ mode = 'read' }: { mode?: AccessMode } = {}): Promise<PermissionState> {
    return permission(this, mode, false);
  }

  requestPermission({ mode = 'read' }: { mode?: AccessMode } = {}): Promise<PermissionState> {
    return permission(this, mode, true);
  }

  remove(options?: FileSystemRemoveOptions): Promise<void> {
    return using(this, 'readwrite', ({ host: { fs }, path }) =>
      // As in OPFS, removing the root empties it.
      exclusively(fs, [path], () =>
        fs.rm(path, { recursive: path === '/' || !!options?.recursive }),
      ),
    );
  }

  /** `move(name)`, `move(directory)` or `move(directory, name)`. */
  async move(destination: unknown, newName?: unknown): Promise<void> {
    const locator = locate(this);
    const { host, path: from } = locator;
    const isRename = typeof destination !== 'object' || destination === null;
    const name = checkName(host, isRename ? destination : (newName ?? this.name));
    const parent = isRename ? parentOf(from) : pathOn(host, destination as FileSystemHandle);
    if (parent === undefined)
      throw domError('InvalidModificationError', 'It cannot leave its file system.');
    const to = childOf(parent, name);
    await using(this, 'readwrite', () =>
      using(new DirectoryHandle(host, parent), 'readwrite', async () => {
        if (from !== to && (isWithin(to, from) || isWithin(from, to))) {
          throw domError('InvalidModificationError', `${from}: It cannot be moved to ${to}.`);
        }
        await exclusively(host.fs, [...new Set([from, to])], () =>
          host.fs.rename(from, to, { overwrite: true }).catch((error: unknown) => {
            if (!hasCode(error, 'NOT_A_FILE', 'NOT_A_DIRECTORY')) throw error;
            throw domError('InvalidModificationError', error.message);
          }),
        );
        locator.path = to;
      }),
    );
  }
}

export class FileHandle extends Handle {
  readonly kind = 'file';

  /** As in a browser, the `File` cannot be read once its entry has changed or gone. */
  getFile(): Promise<File> {
    return using(this, 'read', async ({ host: { fs }, path, entry }) =>
      guardReads(await fs.getFile(path), () =>
        asBrowser(async () => {
          if ((await fs.stat(path)).version === entry.version) return;
          throw domError('NotReadableError', `${path}: It has changed since getFile().`);
        }),
      ),
    );
  }

  createWritable(options?: FileSystemCreateWritableOptions & { mode?: 'siloed' | 'exclusive' }) {
    return using(this, 'readwrite', async ({ host, path }) => {
      const release = takeLock(host.fs, path, options?.mode === 'exclusive');
      const writeBuffer = new WriteBuffer();
      try {
        if (options?.keepExistingData) {
          for await (const chunk of chunksOf(await host.fs.readStream(path))) {
            writeBuffer.write(chunk, writeBuffer.size);
          }
        }
      } catch (error) {
        release();
        throw error;
      }
      return createWritable({
        writeBuffer,
        release,
        check: (sizeBytes) =>
          asBrowser(async () => {
            await checkAccess(host, path, 'readwrite');
            await host.checkSpace?.(path, sizeBytes);
          }),
        commit: () =>
          using(new FileHandle(host, path), 'readwrite', async ({ entry }) => {
            const kept = { type: explicitType(entry), metadata: entry.metadata };
            await host.fs.writeFile(path, writeBuffer.content(), kept);
          }),
      });
    });
  }
}

async function getChild(parent: Handle, kind: Kind, input: string, create: boolean | undefined) {
  const name = checkName(locate(parent).host, input);
  return using(parent, create ? 'readwrite' : 'read', async ({ host, path: parentPath }) => {
    const { fs } = host;
    const path = childOf(parentPath, name);
    if (create && !(await ifFound(fs.stat(path)))) {
      const making = kind === 'file' ? fs.writeFile(path, '', { ifVersion: null }) : fs.mkdir(path);
      await making.catch((error: unknown) => {
        // Someone else made it first, and its kind is checked below.
        if (!hasCode(error, 'CONFLICT', 'NOT_A_DIRECTORY')) throw error;
      });
    }
    const found = await fs.stat(path);
    if (found.kind !== kind) throw domError('TypeMismatchError', `${path}: It is a ${found.kind}.`);
    return [host, path] as const;
  });
}

export class DirectoryHandle extends Handle {
  readonly kind = 'directory';

  async getFileHandle(name: string, options?: FileSystemGetFileOptions): Promise<FileHandle> {
    return new FileHandle(...(await getChild(this, 'file', name, options?.create)));
  }

  async getDirectoryHandle(
    name: string,
    options?: FileSystemGetDirectoryOptions,
  ): Promise<DirectoryHandle> {
    return new DirectoryHandle(...(await getChild(this, 'directory', name, options?.create)));
  }

  async removeEntry(input: string, options?: FileSystemRemoveOptions): Promise<void> {
    const name = checkName(locate(this).host, input);
    await using(this, 'readwrite', ({ host: { fs }, path }) => {
      const child = childOf(path, name);
      return exclusively(fs, [child], () => fs.rm(child, { recursive: !!options?.recursive }));
    });
  }

  async resolve(possibleDescendant: FileSystemHandle): Promise<string[] | null> {
    const { host, path } = locate(this);
    const other = pathOn(host, possibleDescendant);
    if (other === undefined || !isWithin(other, path)) return null;
    return other.slice(path.length).split('/').filter(Boolean);
  }

  async *entries(): AsyncGenerator<[string, FileHandle | DirectoryHandle], undefined> {
    const { host } = locate(this);
    for (const { name, kind, path } of await using(this, 'read', (found) =>
      host.fs.readdir(found.path),
    )) {
      yield [name, kind === 'file' ? new FileHandle(host, path) : new DirectoryHandle(host, path)];
    }
  }

  async *keys(): AsyncGenerator<string, undefined> {
    for await (const [name] of this.entries()) yield name;
  }

  async *values(): AsyncGenerator<FileHandle | DirectoryHandle, undefined> {
    for await (const [, handle] of this.entries()) yield handle;
  }

  [Symbol.asyncIterator]() {
    return this.entries();
  }
}
