import { buildFs } from './buildFs.js';
import { isBytes } from './bytes.js';
import { changeCounts, changesAt, concerns, notify, writtenEntries } from './changes.js';
import { nameListers } from './directories.js';
import type { DriverStore, TransactionalDriver } from './driver.js';
import { byName, toEntry } from './entry.js';
import { FsError, toFsError } from '../base/errors.js';
import { retryConflicts } from '../base/locks.js';
import { childOf, parentOf } from './paths.js';
import { places } from './places.js';
import { applyStep, find, makeDirectory, move, type Stage } from './rules.js';
import { releaseUpload } from './uploadLocks.js';
import type { Change, Entry, Fs } from './types.js';
import { MOVED_TO, type Step } from './volume.js';

type Work<T> = (store: DriverStore<unknown>) => Promise<T>;

/**
 * The part of `createFs` for a driver that has `transact`. An app that uses only such a driver does
 * not bundle `withLock`.
 */
export function transactionalFs<Body>(driver: TransactionalDriver<Body>): Fs;
export function transactionalFs(driver: TransactionalDriver<unknown>): Fs {
  const changes = changesAt(driver.place);
  const capabilities = {
    atomicBatch: false,
    atomicRename: false,
    cheapAppend: false,
    metadata: false,
    writable: true,
    ...driver.capabilities,
  };
  const stage: Stage = (stream, path) => driver.stage?.(stream, path) ?? Promise.resolve(stream);

  const reading = <T>(path: string, work: Work<T>) =>
    driver.transact({ write: false, paths: [path] }, work);
  const writing = <T>(paths: string[], work: Work<T>) =>
    driver.transact({ write: true, paths }, work);

  /**
   * Throws `NOT_FOUND` if nothing is at `path`, and otherwise the given error for an entry of the
   * wrong kind.
   */
  async function refuse(
    store: DriverStore<unknown>,
    path: string,
    code: 'NOT_A_FILE' | 'NOT_A_DIRECTORY',
  ): Promise<never> {
    const kind = code === 'NOT_A_FILE' ? 'directory' : 'file';
    throw new FsError((await find(store, path))?.kind === kind ? code : 'NOT_FOUND', { path });
  }

  async function commit(steps: Step<unknown>[]) {
    const paths = steps.flatMap(({ op, path }) => (op === 'write' ? [path, parentOf(path)] : path));
    let done: Change[] = [];
    try {
      return await writing(paths, async (store) => {
        done = [];
        const entries: (Entry | undefined)[] = [];
        for (const step of steps) {
          const { path } = step;
          const result = await retryConflicts(
            () => applyStep(store, step),
            // A stream cannot be read twice.
            () => step.ifVersion === undefined && (step.op === 'rm' || isBytes(step.data)),
          ).catch((error: unknown) => {
            throw toFsError(error, path);
          });
          const movedTo = step.op === 'rm' && step[MOVED_TO];
          const type = result === true ? 'remove' : 'write';
          const change: Change = { type, path, ...(movedTo && { movedTo }) };
          if (result) done.push(change);
          // Other storage may describe a file a little differently when it is asked later.
          if (typeof result === 'object' && capabilities.atomicBatch)
            writtenEntries.set(change, () => toEntry(path, result));
          entries.push(typeof result === 'boolean' ? undefined : toEntry(path, result));
        }
        return entries;
      });
    } catch (error) {
      if (capabilities.atomicBatch) done = [];
      throw error;
    } finally {
      changes.emit(done);
    }
  }

  async function stageAndCommit(steps: Step[]) {
    const staged: unknown[] = [];
    try {
      const ready: Step<unknown>[] = [];
      for (const step of steps) {
        if (step.op === 'rm' || isBytes(step.data)) ready.push(step);
        else {
          const data = await stage(step.data, step.path);
          staged.push(data);
          ready.push({ ...step, data });
        }
      }
      return await commit(ready);
    } catch (error) {
      // The first error is the one to report, whatever becomes of the clean-up.
      await Promise.allSettled(staged.map(async (body) => driver.discard?.(body)));
      throw error;
    } finally {
      staged.forEach(releaseUpload);
    }
  }

  // Built here, since webpack 5.114 loses the driver when it minifies `buildFs(toVolume(driver))`.
  const fs = buildFs({
    capabilities,
    stat: (path) =>
      reading(path, async (store) => {
        const found = await find(store, path);
        return found && toEntry(path, found);
      }),
    list: (path) =>
      reading(path, async (store) => {
        const found = (await store.list(path)) ?? (await refuse(store, path, 'NOT_A_DIRECTORY'));
        return found.map(([name, entry]) => toEntry(childOf(path, name), entry)).sort(byName);
      }),
    read: (path, range) =>
      reading(path, async (store) => {
        const found = (await store.read(path, range)) ?? (await refuse(store, path, 'NOT_A_FILE'));
        return { ...found, entry: toEntry(path, found.entry) };
      }),
    apply: (steps) =>
      steps.every((step) => step.op === 'rm' || isBytes(step.data))
        ? commit(steps)
        : stageAndCommit(steps),
    async mkdir(path) {
      if (await writing([path], (store) => makeDirectory(store, path))) {
        changes.emit([{ type: 'write', path }]);
      }
    },
    async rename(from, to, overwrite) {
      await writing([from, to], (store) => move(store, { from, to, overwrite }, stage));
      if (from === to) return;
      changeCounts.ofPaths++;
      changes.emit([
        { type: 'remove', path: from, movedTo: to },
        { type: 'write', path: to },
      ]);
    },
    watch(path, listener) {
      const stopOurs = changes.watch(path, listener);
      const stopOthers = driver.watch?.(path, (change) => {
        if (concerns(change, path)) notify(listener, change);
      });
      return () => {
        stopOurs();
        stopOthers?.();
      };
    },
    async close() {
      await driver.close?.();
      changes.release();
    },
  });
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is a key, and is not called.
  nameListers.set(fs.readdir, (path) => reading(path, async (store) => store.listNames?.(path)));
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is a key, and is not called.
  places.set(fs.readFile, driver.place);
  return fs;
}
