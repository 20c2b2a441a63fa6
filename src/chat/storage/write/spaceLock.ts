// The lock that keeps the writers of one space from losing races to each other. Versions keep the
// data right without it. Its name cannot say which storage it is for, so nobody waits long for it:
// the holder may be a slow chat on other storage, or a frozen tab.
import { webLocks } from '../../../base/locks.js';
import type { Fs } from '../../../fs/types.js';

const MAX_WAIT_MS = 500;

/** For each lock that this thread holds or has asked for, the storage that it is wanted for. */
const users = /* @__PURE__ */ new Map<string, Fs>();
/** Locks whose holder outlasted the last wait. They are taken only if they are free. */
const stalled = /* @__PURE__ */ new Set<string>();

export async function withSpaceLock<T>(fs: Fs, root: string, work: () => Promise<T>): Promise<T> {
  // Tabs that run release 0.1.0 use this name too.
  const name = `cubbyfs:chat:${root}`;
  const locks = webLocks();
  if (!locks || (users.get(name) ?? fs) !== fs) return work();
  users.set(name, fs);
  const options = stalled.has(name)
    ? { ifAvailable: true }
    : { signal: AbortSignal.timeout(MAX_WAIT_MS) };
  let working: Promise<T> | undefined;
  try {
    return await locks.request(name, options, (lock) => {
      if (lock) stalled.delete(name);
      return (working = work());
    });
  } catch {
    if (!working) stalled.add(name);
    // A failure of the work itself is thrown from here.
    return await (working ?? work());
  } finally {
    users.delete(name);
  }
}
