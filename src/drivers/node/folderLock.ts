// Processes take turns on a folder. A lock that is not renewed is taken over, and its holder may
// only have stalled. So each holder also has a directory of its own, which the next holder removes.
// A change that is renamed through that directory cannot land once the lock is lost.
import { existsSync } from 'node:fs';
import { mkdir, readdir, rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { sleep } from '../../base/sleep.js';
import { errnoOf, ifPresent, LOCK, TEMPORARY } from './disk.js';

/** The lock of a process that was killed, or has stalled, is taken over after this long. */
const STALE_LOCK_MS = 5000;

export interface FolderLock {
  /**
   * Returns a new temporary path inside the lock holder's own directory. A rename through that path
   * fails once the lock is lost.
   */
  passage(): string;
  /** Synchronous, so that a change can follow it with no other task between. */
  isHeld(): boolean;
  /** If the lock was lost, takes it again and rejects with `CONFLICT`: what was read may be stale. */
  confirm: () => Promise<void>;
}

async function takeLock(root: string): Promise<() => Promise<void>> {
  // Loaded late, because it installs exit handlers.
  const { default: lockfile } = await import('proper-lockfile');
  const options = {
    lockfilePath: join(root, LOCK),
    realpath: false,
    stale: STALE_LOCK_MS,
    // By default proper-lockfile throws where nobody can catch it. A lost lock is detected through
    // the holder's directory instead.
    onCompromised() {},
  };
  for (;;) {
    const release = await lockfile.lock(root, options).catch((error: unknown) => {
      if (errnoOf(error) !== 'ELOCKED') throw error;
    });
    // A lock that was lost has nothing to release.
    if (release) return () => release().catch(() => {});
    await sleep(Math.random() * 10);
  }
}

/** Runs `work` alone among all the processes that use `root`. */
export async function withFolderLock<T>(root: string, work: (lock: FolderLock) => Promise<T>) {
  const holders = join(root, `${TEMPORARY}holders`);
  const remove = (location: string) =>
    rm(location, { recursive: true, force: true, maxRetries: 5 });
  let own = '';
  let release: (() => Promise<void>) | undefined;

  async function take() {
    release = await takeLock(root);
    own = join(holders, randomId());
    await ifPresent(mkdir(own, { recursive: true }));
    for (const name of (await ifPresent(readdir(holders))) ?? []) {
      if (join(holders, name) !== own) await remove(join(holders, name));
    }
  }

  async function letGo() {
    // The next holder removes whatever is left.
    await Promise.allSettled([rmdir(own).catch(() => remove(own))]);
    await Promise.allSettled([rmdir(holders)]);
    await release?.();
  }

  const isHeld = () => existsSync(own);
  async function confirm() {
    if (isHeld()) return;
    await letGo();
    await take();
    const message =
      'This process stalled, and another took its turn. Read the file again, then retry.';
    throw new FsError('CONFLICT', { message });
  }

  try {
    await take();
    return await work({ passage: () => join(own, randomId()), isHeld, confirm });
  } finally {
    if (release) await letGo();
  }
}
