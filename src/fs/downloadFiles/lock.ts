// One tab at a time works on a download: by a Web Lock, or where there are none, by a lease.
import { hasCode, ifFound, throwIfAborted } from '../../base/errors.js';
import { webLocks, withLock } from '../../base/locks.js';
import type { Entry, Fs } from '../types.js';
import { directoryOf, type DownloadState } from './state.js';

const RENEW_MS = 1000;
const LEASE_MS = 5000;
const POLL_MS = 100;

const lockName = ({ id }: DownloadState) => `download:${id}`;
const leasePath = (state: DownloadState) => `${directoryOf(state)}/lease`;
/**
 * A lease dated far in the future means that the clock was set back. It counts as expired, or it
 * would block other tabs.
 */
const isLive = (lease: Entry | undefined) =>
  !!lease && Math.abs(Date.now() - lease.modifiedAt) < LEASE_MS;

/** Ends early if the signal aborts. */
export function sleep(delayMs: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal.aborted ? 0 : delayMs);
    signal.addEventListener('abort', wake);
  });
}

export async function isDownloadLocked(fs: Fs, state: DownloadState): Promise<boolean> {
  const locks = webLocks();
  if (!locks) return isLive(await ifFound(fs.stat(leasePath(state))));
  return (
    (await locks.query()).held?.some(({ name }) => name === `cubbyfs:${lockName(state)}`) ?? false
  );
}

async function takeLease(fs: Fs, path: string, signal: AbortSignal): Promise<Entry> {
  for (; ; await sleep(POLL_MS, signal)) {
    throwIfAborted(signal);
    const lease = await ifFound(fs.stat(path));
    if (isLive(lease)) continue;
    try {
      return await fs.writeFile(path, '', { ifVersion: lease?.version ?? null });
    } catch (error) {
      if (!hasCode(error, 'CONFLICT')) throw error;
    }
  }
}

/** A frozen tab loses its lock or its lease, so `work` must still make its writes conditional. */
export async function withDownloadLock<T>(
  fs: Fs,
  state: DownloadState,
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  if (webLocks()) return withLock(lockName(state), work, 'exclusive', { signal });

  const path = leasePath(state);
  let { version } = await takeLease(fs, path, signal);
  const ended = new AbortController();
  async function renew() {
    for (;;) {
      await sleep(RENEW_MS, ended.signal);
      if (ended.signal.aborted) return fs.rm(path, { ifVersion: version });
      ({ version } = await fs.writeFile(path, '', { ifVersion: version }));
    }
  }
  // A lease that was lost or removed needs no more care.
  const renewing = renew().catch(() => {});
  try {
    return await work();
  } finally {
    ended.abort();
    await renewing;
  }
}
