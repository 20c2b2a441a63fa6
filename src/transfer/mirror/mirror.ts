import { checkFs, checkOptional, checkOptions } from '../../base/arguments.js';
import { FsError, hasCode, throwIfAborted } from '../../base/errors.js';
import { sleep } from '../../base/sleep.js';
import { isWithin, normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { whilePlain } from '../../wrappers/encrypted/index.js';
import { Copier, type MirrorResult } from './Copier.js';
import { addLiveMirror, overlaps } from './loops.js';

export type { MirrorResult };

export interface MirrorOptions {
  /** What to copy. Default `/`. */
  path?: string | undefined;
  /** Where to put it. By default, at the same path. */
  toPath?: string | undefined;
  /** Goes on following changes, until `signal` is aborted. */
  live?: boolean | undefined;
  /** Removes from the copy what the source lacks. Default `false`. */
  deleteExtra?: boolean | undefined;
  /** Lets `deleteExtra` remove all or most of the copy, which otherwise fails with `NOT_FOUND`. */
  force?: boolean | undefined;
  signal?: AbortSignal | undefined;
  /** Gets the counts so far, after each file. */
  onProgress?: ((result: MirrorResult) => void) | undefined;
}

/** A copy made once catches up with changes made meanwhile, but not for ever. */
const MAX_ROUNDS = 4;
/** Lets a burst of changes end, so that a busy file is not copied for each. */
const SETTLE_MS = 100;

/**
 * Keeps a one-way copy, writing only files that differ. It stores nothing of its own, so calling it
 * again resumes. A live mirror resolves when it is aborted; any other rejects with `ABORTED`.
 * A live mirror that would copy another's work back to its source is `INVALID_ARGUMENT`.
 */
export async function mirror(from: Fs, to: Fs, options: MirrorOptions = {}): Promise<MirrorResult> {
  checkFs('from', from);
  checkFs('to', to);
  const { live, deleteExtra = false, force = false, signal, onProgress } = checkOptions(options);
  checkOptional('deleteExtra', deleteExtra, 'boolean');
  checkOptional('force', force, 'boolean');
  const path = normalize(options.path ?? '/');
  const toPath = normalize(options.toPath ?? path);
  if (overlaps([from, path], [to, toPath])) {
    throw new FsError('INVALID_ARGUMENT', {
      path,
      message: 'The copy would overlap its source. Choose another toPath.',
    });
  }
  const end = live ? addLiveMirror({ from: [from, path], to: [to, toPath], signal }) : undefined;
  const result: MirrorResult = { copied: 0, skipped: 0, deleted: 0, failed: [] };
  try {
    if (!live) await from.stat(path);
    await whilePlain(to, signal, (plain) => {
      const copier = new Copier(from, to, result, {
        path,
        toPath,
        deleteExtra,
        force,
        onProgress,
        ...plain,
      });
      return follow(copier, from, path, !!live, plain.signal);
    });
  } catch (error) {
    if (!live || !hasCode(error, 'ABORTED') || !signal?.aborted) throw error;
  } finally {
    end?.();
  }
  return result;
}

/** Copies `path`, and then what changes below it. */
async function follow(copier: Copier, from: Fs, path: string, live: boolean, signal: AbortSignal) {
  const changed = new Set([path]);
  let wake = () => {};
  const onAbort = () => wake();
  const stopWatching = from.watch(path, (change) => {
    changed.add(isWithin(change.path, path) ? change.path : path);
    wake();
  });
  signal.addEventListener('abort', onAbort);
  try {
    for (let round = 0; live || (changed.size && round < MAX_ROUNDS); round++) {
      if (!changed.size && !signal.aborted) await new Promise<void>((resolve) => (wake = resolve));
      if (live && round) await sleep(SETTLE_MS);
      throwIfAborted(signal);
      const due = [...changed];
      changed.clear();
      await copier.update(due);
    }
  } finally {
    stopWatching();
    signal.removeEventListener('abort', onAbort);
  }
}
