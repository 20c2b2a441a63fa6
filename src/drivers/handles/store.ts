import { isBytes, resolveRange, toBytes } from '../../fs/bytes.js';
import type { Bytes, DriverEntry, DriverStore } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { childOf, nameOf } from '../../fs/paths.js';
import { hasName, ifPresent, type Handle } from './native.js';
import type { HandleBackend } from './backend.js';
import { discard, stage, type Staged } from './staging.js';
import { dropStamps, readStamps, renewStamp, stampKey } from './stamps.js';
import { moveEntry, remove, tryMoveFile, writeAt, type Location } from './operations.js';
import { childrenOf, naming, type Tree } from './tree.js';

/** A range up to this size is read at once, while the lock is held. */
export const PIECE_BYTES = 4 << 20;

const DIRECTORY: DriverEntry = { kind: 'directory', size: 0, modifiedAt: 0, version: 'directory' };

type FileState = Pick<DriverEntry, 'size' | 'modifiedAt'>;

const stateOf = (file: File): FileState => ({ size: file.size, modifiedAt: file.lastModified });
const printed = ({ size, modifiedAt }: FileState) => `${modifiedAt}-${size}`;
const toEntry = ({ size, modifiedAt }: FileState, stamp = ''): DriverEntry => {
  return { kind: 'file', size, modifiedAt, version: `${stamp}-${printed({ size, modifiedAt })}` };
};
export const stampOf = (entry: DriverEntry) => entry.version.slice(0, entry.version.indexOf('-'));

/** Another program changed the file between two of our steps. */
function asConflict(cause: unknown): never {
  const isStale = hasName(cause, 'NotReadableError', 'NotFoundError');
  throw isStale ? new FsError('CONFLICT', { cause }) : cause;
}

/** A driver's steps on a tree of handles. A large range is read as a Blob. */
export function storeOn(backend: HandleBackend, tree: Tree): DriverStore<Staged> {
  const stampPath = (path: string) => (backend.isPrivate ? path : path.normalize());
  const keyOf = (path: string, state: FileState) =>
    stampKey(backend.place, stampPath(path), backend.isPrivate ? '' : printed(state));

  async function findFile(path: string) {
    // A private file's stamp is found by its path alone, so it need not wait for the file.
    const early = backend.recentFiles?.has(path) && readStamps([stampKey(backend.place, path, '')]);
    const file = await tree.snapshot(path);
    if (!file) return undefined;
    const state = stateOf(file);
    const stamps = early || readStamps([keyOf(path, state)]);
    return { file, describing: stamps.then(([stamp]) => toEntry(state, stamp)) };
  }

  async function existing<T>(path: string, finding: Promise<T | undefined>): Promise<T> {
    const found = await finding;
    if (!found) throw new FsError('NOT_FOUND', { path });
    return found;
  }

  async function locate(path: string, old?: Handle): Promise<Location> {
    return {
      directory: await tree.parent(path),
      name: old?.name ?? backend.spellings(nameOf(path))[0],
    };
  }

  async function written(path: string, previous?: DriverEntry, keptStamp?: string) {
    const state = stateOf(await (await existing(path, tree.file(path))).getFile());
    const stamp =
      keptStamp || (await renewStamp(keyOf(path, state), previous && keyOf(path, previous)));
    const entry = toEntry(state, stamp);
    backend.onChange?.({ type: 'write', path }, entry.version);
    return entry;
  }

  async function removed(path: string) {
    tree.forget();
    await dropStamps(backend.place, stampPath(path));
    backend.onChange?.({ type: 'remove', path }, undefined);
  }

  async function put(path: string, data: Bytes | Staged, old: FileSystemFileHandle | undefined) {
    const to = await locate(path, old);
    // A move never shows a new file half written. An existing file in a user's folder is written
    // through its handle instead, which is as safe and keeps the file's permissions.
    const wantsMove = backend.isPrivate || !old;
    if (isBytes(data) && !wantsMove) return writeAt(backend, to, data);
    const staged = isBytes(data) ? await stage(backend, tree.root, data) : data;
    let isMoved = false;
    try {
      isMoved = wantsMove && (await naming(path, tryMoveFile(backend, staged.handle, to)));
      if (!isMoved)
        await writeAt(backend, to, isBytes(data) ? data : await staged.handle.getFile());
    } finally {
      if (!isMoved) await discard(staged);
    }
  }

  /**
   * Renames by way of a temporary name, since a disk that ignores case sees the old and new names
   * as the same.
   */
  async function respell(from: string, source: Handle, to: Location) {
    const directory = await tree.parent(from);
    const [oldName, name] = [source.name, `renaming-${randomId(4)}`];
    await moveEntry(backend, directory, source, { directory, name });
    const aside = await (source.kind === 'file'
      ? directory.getFileHandle(name)
      : directory.getDirectoryHandle(name));
    await moveEntry(backend, directory, aside, to).catch(async (error: unknown) => {
      await moveEntry(backend, directory, aside, { directory, name: oldName });
      throw error;
    });
  }

  return {
    async stat(path) {
      if (tree.isKnownDirectory(path)) return DIRECTORY;
      return (await findFile(path))?.describing ?? ((await tree.directory(path)) && DIRECTORY);
    },
    async list(path) {
      const directory = await tree.directory(path);
      const children = directory && (await ifPresent(childrenOf(directory)));
      if (!children) return undefined;
      const entries: [string, DriverEntry][] = [];
      const files: [string, FileState][] = [];
      await Promise.all(
        children.map(async (child) => {
          const name = backend.listedName(child.name);
          if (child.kind === 'directory') return void entries.push([name, DIRECTORY]);
          // A file that cannot be read is still listed; reading it then says why.
          const state = await ifPresent(child.getFile().then(stateOf)).catch(() => DIRECTORY);
          if (state) files.push([name, state]);
        }),
      );
      const stamps = await readStamps(
        files.map(([name, file]) => keyOf(childOf(path, name), file)),
      );
      files.forEach(([name, state], index) => entries.push([name, toEntry(state, stamps[index])]));
      return entries;
    },
    async listNames(path) {
      const directory = await tree.directory(path);
      const children = directory && (await ifPresent(childrenOf(directory)));
      return children?.map(({ name }) => backend.listedName(name)) ?? [];
    },
    async read(path, range) {
      const found = await findFile(path);
      if (!found) return undefined;
      const { file, describing } = found;
      const part = file.slice(...resolveRange(range, file.size));
      const [entry, body] = await Promise.all([
        describing,
        part.size > PIECE_BYTES ? part : toBytes(part).catch(asConflict),
      ]);
      return { entry, body };
    },
    async write(path, data, { previous }) {
      await put(path, data, previous && (await tree.file(path)));
      tree.forgetFiles();
      return written(path, previous);
    },
    async append(path, data, previous) {
      const handle = await existing(path, tree.file(path));
      const added = isBytes(data) ? data : await data.handle.getFile();
      // Another program may have added to a user's file since it was looked at.
      const keptBytes = backend.isPrivate ? previous.size : (await handle.getFile()).size;
      await backend.write(handle, added, { keptBytes });
      const hasGrown = (isBytes(added) ? added.length : added.size) > 0;
      if (!isBytes(data)) await discard(data);
      // An append in place changes the version through the size. Keeping the stamp lets open
      // streams continue.
      return written(path, previous, backend.isPrivate && hasGrown ? stampOf(previous) : undefined);
    },
    async mkdir(path) {
      const { directory, name } = await locate(path);
      await naming(path, directory.getDirectoryHandle(name, { create: true }));
      backend.onChange?.({ type: 'write', path }, DIRECTORY.version);
    },
    async remove(path, _previous, recursive) {
      await remove(await tree.parent(path), await existing(path, tree.entry(path)), recursive);
      await removed(path);
    },
    async move(from, to) {
      // A handle that is moved stands for its new path.
      backend.recentFiles?.clear();
      const source = await existing(from, tree.entry(from));
      if (await tree.isAlias(from, to)) await respell(from, source, await locate(to));
      else {
        const target = await locate(to, await tree.entry(to));
        await naming(to, moveEntry(backend, await tree.parent(from), source, target));
      }
      await removed(from);
      if (source.kind === 'file') await written(to);
      else backend.onChange?.({ type: 'write', path: to }, DIRECTORY.version);
      return true;
    },
    isAlias: tree.isAlias,
  };
}
