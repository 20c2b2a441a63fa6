import { constants, writeFileSync, type BigIntStats } from 'node:fs';
import { mkdir, readdir, realpath, rm, rmdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { invalidArgument } from '../../base/arguments.js';
import { isBytes } from '../../fs/bytes.js';
import { createFs } from '../../fs/createFs.js';
import type { DriverEntry, DriverStore } from '../../fs/driver.js';
import { FsError, hasCode } from '../../base/errors.js';
import { withLock } from '../../base/locks.js';
import type { Fs } from '../../fs/types.js';
import { pollOthers } from '../pollOthers.js';
import { readRange, spansOf, stageOnDisk, stamp, sweep, withFile, type Staged } from './content.js';
import {
  errnoOf,
  fromErrno,
  ifPresent,
  locate,
  look,
  isReserved,
  renameWhenFree,
  toDriverEntry,
} from './disk.js';
import { withFolderLock, type FolderLock } from './folderLock.js';

/** Without `lock`, the store is only read. */
function storeAt(
  root: string,
  note: (path: string, entry: DriverEntry | undefined) => void,
  lock?: FolderLock,
): DriverStore<Staged> {
  /** Renames `from` to `to`, or with no `to` removes it, unless the lock has been lost. */
  async function commit(from: string, to?: string) {
    const passage = (lock as FolderLock).passage();
    try {
      await renameWhenFree(from, passage);
      if (to) await renameWhenFree(passage, to);
    } catch (error) {
      await lock?.confirm();
      // A part of the tree that is another disk cannot be renamed into the root.
      if (to || errnoOf(error) !== 'EXDEV') throw error;
      await rm(from);
    }
  }

  async function stat(path: string) {
    const { stats } = await locate(root, path);
    return stats && toDriverEntry(stats);
  }

  return {
    stat,
    async list(path) {
      const { location } = await locate(root, path);
      const names = (await ifPresent(readdir(location))) ?? (path === '/' ? [] : undefined);
      const found = names?.map(async (name): Promise<[string, DriverEntry][]> => {
        const stats =
          path === '/' && isReserved(name) ? undefined : await look(join(location, name));
        const entry = stats && toDriverEntry(stats);
        return entry ? [[name, entry]] : [];
      });
      return found && (await Promise.all(found)).flat();
    },
    async listNames(path) {
      const names = await ifPresent(readdir((await locate(root, path)).location));
      return names?.filter((name) => path !== '/' || !isReserved(name)) ?? [];
    },
    async read(path, range) {
      const { location, stats } = await locate(root, path);
      return stats?.isFile() ? ifPresent(readRange(location, range)) : undefined;
    },
    async write(path, data) {
      const { location, stats } = await locate(root, path);
      const staged = isBytes(data) ? await stageOnDisk(root, data) : data;
      try {
        const entry = await withFile(staged, constants.O_RDWR, async (file) => {
          if (stats) await file.chmod(Number(stats.mode & 0o777n));
          return stamp(file, stats);
        });
        await commit(staged, location);
        note(path, entry);
        return entry;
      } catch (error) {
        await rm(staged, { force: true });
        throw error;
      }
    },
    async append(path, data, previous) {
      const { location, stats } = await locate(root, path);
      const staged = isBytes(data) ? undefined : ((await look(data)) as BigIntStats);
      const chunks = isBytes(data)
        ? [data]
        : spansOf(data, staged as BigIntStats, 0, Number(staged?.size));
      const entry = await withFile(
        location,
        constants.O_WRONLY | constants.O_APPEND,
        async (file) => {
          try {
            for await (const chunk of chunks) {
              // An append is made in place, so nothing is awaited between the last check of the
              // lock and the write.
              if (!lock?.isHeld()) await lock?.confirm();
              writeFileSync(file.fd, chunk);
            }
            return await stamp(file, stats);
          } catch (error) {
            // Undo the partial append only while the lock is held. Otherwise the end of the file
            // may be another process's data.
            if (lock?.isHeld() && !hasCode(error, 'CONFLICT')) await file.truncate(previous.size);
            throw error;
          }
        },
      );
      if (!isBytes(data)) await rm(data, { force: true });
      note(path, entry);
      return entry;
    },
    async mkdir(path) {
      await mkdir((await locate(root, path)).location, { recursive: true });
      note(path, await stat(path));
    },
    async remove(path, previous, recursive) {
      const { location } = await locate(root, path);
      await lock?.confirm();
      if (previous.kind === 'file') await commit(location);
      // A directory that lists as empty may hold links, which only `recursive` may remove.
      else await (recursive ? rm(location, { recursive }) : rmdir(location));
      note(path, undefined);
    },
    async move(from, to) {
      const [source, target] = [await locate(root, from), await locate(root, to)];
      await renameWhenFree(source.location, target.location, lock?.confirm);
      note(from, undefined);
      note(to, await stat(to));
      return true;
    },
    async isAlias(path, other) {
      const [one, two] = await Promise.all(
        [path, other].map((each) => ifPresent(realpath(join(root, each)))),
      );
      return one !== undefined && one === two && (await stat(other)) !== undefined;
    },
  };
}

function withFsErrors(store: DriverStore<Staged>): DriverStore<Staged> {
  type Step = (...args: unknown[]) => Promise<unknown>;
  const steps = Object.entries(store) as [string, Step][];
  const mapped = steps.map(([name, step]) => [
    name,
    (...args: unknown[]) => step(...args).catch(fromErrno),
  ]);
  return Object.fromEntries(mapped) as DriverStore<Staged>;
}

/**
 * A file system in a folder on disk, which the first write creates. Writes are atomic, and safe
 * between processes. Symbolic links are neither listed nor followed.
 */
export function nodeFs(dir: string): Fs {
  if (typeof dir !== 'string' || !dir || dir.includes('\0'))
    throw invalidArgument('dir', "a folder's path", dir);
  const root = resolve(dir);
  const place = `node:${root}`;
  const storeWith = (lock?: FolderLock) =>
    withFsErrors(storeAt(root, (path, entry) => others.note(path, entry), lock));
  const store: DriverStore<Staged> = storeWith();
  const others = pollOthers(store);
  let isSwept = false;

  async function prepare() {
    await mkdir(root, { recursive: true }).catch((cause: unknown) => {
      if (errnoOf(cause) !== 'EEXIST') return fromErrno(cause);
      throw new FsError('NOT_A_DIRECTORY', {
        cause,
        message: `${root} is a file. Give nodeFs a folder.`,
      });
    });
    if (!isSwept) await sweep(root);
    isSwept = true;
  }

  return createFs<Staged>({
    place,
    capabilities: { atomicRename: true, cheapAppend: true },
    async transact({ write }, work) {
      await others.started();
      if (!write) return work(store);
      const run = (lock: FolderLock) => work(storeWith(lock));
      return withLock(place, () =>
        prepare().then(() => withFolderLock(root, run).catch(fromErrno)),
      );
    },
    stage: (stream) => prepare().then(() => stageOnDisk(root, stream)),
    discard: (staged) => rm(staged, { force: true }),
    watch: others.watch,
  });
}
