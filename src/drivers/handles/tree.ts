import { encodeText } from '../../fs/bytes.js';
import { FsError } from '../../base/errors.js';
import { childOf, nameOf, parentOf } from '../../fs/paths.js';
import { hasName, ifPresent, type Directory, type Handle } from './native.js';
import { isHidden, type HandleBackend } from './backend.js';

export function refusedName(path: string, cause?: unknown): FsError {
  const message = `The name ${JSON.stringify(nameOf(path))} is not allowed here by the browser or the disk. Choose another.`;
  return new FsError('INVALID_PATH', { path, message, cause });
}

/** Chromium refuses `CON` or `a:b` with a TypeError, and `.git` with a SecurityError. */
export function naming<T>(path: string, promise: Promise<T>): Promise<T> {
  return promise.catch((error: unknown) => {
    // A name that is too long for the disk fails in a different way in each engine.
    const isTooLong =
      hasName(error, 'UnknownError', 'InvalidStateError') && encodeText(nameOf(path)).length > 255;
    const isRefused = isTooLong || hasName(error, 'TypeError', 'SecurityError');
    throw isRefused ? refusedName(path, error) : error;
  });
}

export async function childrenOf(directory: Directory): Promise<Handle[]> {
  const children: Handle[] = [];
  for await (const child of directory.values()) if (!isHidden(child.name)) children.push(child);
  return children;
}

/** Finds handles by path. It remembers those that it finds, so it serves one operation only. */
export function treeAt(backend: HandleBackend, root: Directory) {
  const known = new Map<string, Directory>();
  const knownFiles = new Map<string, FileSystemFileHandle>();

  async function child<T>(path: string, get: (parent: Directory, name: string) => Promise<T>) {
    const parent = await directory(parentOf(path));
    for (const name of backend.spellings(nameOf(path))) {
      // If the parent does not exist yet, the name is looked up in the root. That reveals a name
      // that the browser refuses before any parent is created.
      const found = await naming(path, ifPresent(get(parent ?? root, name)));
      if (found && parent) return found;
    }
    return undefined;
  }

  async function directory(path: string): Promise<Directory | undefined> {
    if (path === '/') return root;
    const found =
      known.get(path) ?? (await child(path, (parent, name) => parent.getDirectoryHandle(name)));
    if (found) known.set(path, found);
    return found;
  }

  async function file(path: string): Promise<FileSystemFileHandle | undefined> {
    if (path === '/') return undefined;
    const found =
      knownFiles.get(path) ?? (await child(path, (parent, name) => parent.getFileHandle(name)));
    // Another program may remove a user's file at any time.
    if (found && backend.isPrivate) knownFiles.set(path, found);
    return found;
  }

  /** The file as it is now. A recent handle spares a lookup for each name in the path. */
  async function snapshot(path: string): Promise<File | undefined> {
    const recent = backend.recentFiles?.get(path);
    const current = await recent?.getFile().catch(() => undefined);
    // If a directory has taken the file's place, Chromium describes that as an empty file.
    if (recent && current?.size) {
      knownFiles.set(path, recent);
      return current;
    }
    backend.recentFiles?.delete(path);
    const handle = await file(path);
    if (handle) backend.recentFiles?.set(path, handle);
    return handle && ifPresent(handle.getFile());
  }

  const entry = async (path: string): Promise<Handle | undefined> =>
    known.get(path) ?? (await file(path)) ?? directory(path);

  async function parent(path: string): Promise<Directory> {
    const found = await directory(parentOf(path));
    if (!found) throw new FsError('NOT_FOUND', { path });
    return found;
  }

  const fold = (path: string) => path.normalize().toLowerCase();

  /**
   * Whether two spellings name the same entry. They do if both exist and their directory does not
   * list both.
   */
  async function isAlias(path: string, other: string): Promise<boolean> {
    if (fold(path) !== fold(other) || !(await entry(path)) || !(await entry(other))) return false;
    const otherNames = other.split('/');
    let at = '/';
    for (const [index, name] of path.split('/').entries()) {
      if (!name) continue;
      if (name !== otherNames[index]) {
        const siblings = await childrenOf(await parent(childOf(at, name)));
        const names = siblings.map((sibling) => backend.listedName(sibling.name));
        const otherName = otherNames[index] ?? '';
        const twins = names.filter((each) => fold(each) === fold(otherName));
        if (twins.length > 1) return false;
      }
      at = childOf(at, name);
    }
    return true;
  }

  const isKnownDirectory = (path: string) => known.has(path);
  const forgetFiles = () => knownFiles.clear();
  const forget = () => (known.clear(), forgetFiles());
  return {
    root,
    directory,
    file,
    snapshot,
    entry,
    parent,
    isAlias,
    isKnownDirectory,
    forget,
    forgetFiles,
  };
}

export type Tree = ReturnType<typeof treeAt>;
