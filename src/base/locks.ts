import { FsError, hasCode } from './errors.js';
import { onFreeze, PATIENCE_MS, untilResumed, warnOfWaiting } from './freezing.js';
import { sleep } from './sleep.js';

export type Queue = <T>(key: unknown, work: () => Promise<T>) => Promise<T>;

/** Runs work with the same key in turn, in this thread. Work with a free key starts at once. */
export function createQueue(): Queue {
  const tails = new Map<unknown, Promise<void>>();
  return (key, work) => {
    const result = tails.get(key)?.then(work) ?? work();
    const release = () => {
      if (tails.get(key) === tail) tails.delete(key);
    };
    const tail = result.then(release, release);
    tails.set(key, tail);
    return result;
  };
}

/** Absent on plain-http pages and in Node 20. */
export const webLocks = (): LockManager | undefined =>
  (globalThis as { navigator?: Partial<Navigator> }).navigator?.locks;

let threadLocks: Queue | undefined;

/** A frozen tab holds this lock, so that others can tell it from a tab that is only busy. */
const FROZEN = 'cubbyfs:frozen';

/**
 * Pending `locks.query()` calls by lock name. Thousands of calls can wait for one lock, so they
 * share one query.
 */
const inquiries = /* @__PURE__ */ new Map<string, Promise<boolean>>();
/**
 * When this thread last got each lock. A lock that was granted recently is busy, not stuck, so its
 * holder is not checked.
 */
const grantedAt = /* @__PURE__ */ new Map<string, number>();

function isHolderFrozen(locks: LockManager, key: string): Promise<boolean> {
  let inquiry = inquiries.get(key);
  if (inquiry) return inquiry;
  inquiry = locks.query().then(({ held = [] }) => {
    const holders = (lock: string) =>
      held.flatMap((each) => (each.name === lock ? each.clientId : []));
    return holders(key).some((id) => holders(FROZEN).includes(id));
  });
  inquiries.set(key, inquiry);
  setTimeout(() => inquiries.delete(key), PATIENCE_MS / 10);
  return inquiry;
}

interface LockOptions {
  /**
   * For work that no version check protects. A tab that is frozen in the middle of it keeps the
   * lock, and those that wait for the lock are `NO_ACCESS` after a few seconds.
   */
  isKept?: boolean;
  /** Ends the wait. A caller that gives one expects to wait long, so no warning is logged. */
  signal?: AbortSignal;
}

/**
 * Runs `work` alone among all tabs, or alone in this thread where there are no Web Locks. Work
 * that is `shared` may overlap with other such work. A tab that is frozen lets go of the lock, and
 * its work goes on when it resumes, so that work must make its writes conditional or set `isKept`.
 */
export async function withLock<T>(
  name: string,
  work: () => Promise<T>,
  mode: LockMode = 'exclusive',
  { isKept, signal }: LockOptions = {},
): Promise<T> {
  const locks = webLocks();
  if (!locks) return (threadLocks ??= createQueue())(name, work);
  const key = `cubbyfs:${name}`;

  return new Promise((resolve, reject) => {
    let working: Promise<void> | undefined;
    let waiting: AbortController | undefined;
    let letGo: (() => void) | undefined;
    let isOver = false;

    function end() {
      isOver = true;
      clearInterval(timer);
      stopListening();
      signal?.removeEventListener('abort', onAbort);
      waiting?.abort();
    }

    function giveUp(reason: unknown) {
      if (working) return;
      end();
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- It is passed on.
      reject(reason);
    }

    const request = (steal = false) => {
      if (isOver) return;
      const resumed = untilResumed();
      if (resumed) return void resumed.then(() => request());
      waiting?.abort();
      const own = (waiting = new AbortController());
      const hold = () => {
        if (own.signal.aborted) return;
        waiting = undefined;
        grantedAt.set(key, Date.now());
        clearInterval(timer);
        working ??= (async () => work())().finally(end).then(resolve, reject);
        return new Promise<void>((release) => void working?.then((letGo = release)));
      };
      locks
        .request(key, steal ? { steal } : { mode, signal: own.signal }, hold)
        .catch((error: unknown) => own.signal.aborted || giveUp(error));
    };

    const checkHolder = async () => {
      if (Date.now() - (grantedAt.get(key) ?? 0) < PATIENCE_MS) return;
      const isStuck = await isHolderFrozen(locks, key);
      if (!waiting || working || isOver) return;
      // The browser can grant a lock to a tab just as it freezes, too late for it to let go.
      if (isStuck && !isKept && mode === 'exclusive') request(true);
      else if (isStuck) {
        const message = `A frozen tab is using "${name}". Show or close that tab, then retry.`;
        giveUp(new FsError('NO_ACCESS', { message }));
      } else if (!signal) warnOfWaiting(`the lock "${name}"`);
    };

    const timer = setInterval(() => void checkHolder().catch(giveUp), PATIENCE_MS);
    const onAbort = () => giveUp(signal?.reason);
    const stopListening = onFreeze(() => {
      void locks.request(FROZEN, { mode: 'shared' }, untilResumed);
      if (working && isKept) return;
      waiting?.abort();
      letGo?.();
      request();
    });
    signal?.addEventListener('abort', onAbort);
    if (signal?.aborted) onAbort();
    request();
  });
}

const MAX_ATTEMPTS = 500;

/** Runs `work` again while it loses races, pausing at random so that rivals fall out of step. */
export async function retryConflicts<T>(
  work: (attempt: number) => Promise<T>,
  canRetry: (error: unknown) => boolean = () => true,
): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await work(attempt);
    } catch (error) {
      if (!hasCode(error, 'CONFLICT') || attempt >= MAX_ATTEMPTS || !canRetry(error)) throw error;
      if (attempt < 2) continue;
      const delayMs = Math.random() * Math.min(2 ** attempt, 100);
      await sleep(delayMs);
    }
  }
}
