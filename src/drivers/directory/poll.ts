import type { DriverEntry } from '../../fs/driver.js';
import { childOf } from '../../fs/paths.js';
import type { Change } from '../../fs/types.js';

export interface Looker {
  stat(path: string): Promise<DriverEntry | undefined>;
  list(path: string): Promise<[string, DriverEntry][] | undefined>;
}

type Snapshot = Map<string, DriverEntry>;

const INTERVAL_MS = 1000;
/** A large tree is looked at less often, so that polling takes a tenth of the time at most. */
const REST_FACTOR = 9;
/** The first snapshot of a large tree holds up other work for this long at most. */
const MAX_WAIT_MS = 500;

async function snapshot(looker: Looker, path: string): Promise<Snapshot> {
  const found: Snapshot = new Map();
  async function visit(directory: string) {
    for (const [name, entry] of (await looker.list(directory)) ?? []) {
      found.set(childOf(directory, name), entry);
      if (entry.kind === 'directory') await visit(childOf(directory, name));
    }
  }
  const entry = path === '/' ? undefined : await looker.stat(path);
  if (entry) found.set(path, entry);
  if (entry?.kind !== 'file') await visit(path);
  return found;
}

/**
 * Compares snapshots of `path` while the page is visible. No change after `started` is missed, so
 * a driver waits for it before it reads. Time stamps are too coarse to promise that.
 */
export function poll(looker: Looker, path: string, report: (change: Change) => void) {
  const page = typeof document === 'undefined' ? undefined : document;
  const startedAt = Date.now();
  let last: Snapshot | 'unreadable' | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isLooking = false;
  let isStopped = false;
  let wasWaitedFor = true;
  let endWait = () => {};
  const started = new Promise<void>((resolve) => {
    const limit = setTimeout(() => ((wasWaitedFor = false), resolve()), MAX_WAIT_MS);
    endWait = () => (clearTimeout(limit), resolve());
  });

  function compare(next: Snapshot | 'unreadable') {
    if (next === 'unreadable' || last === 'unreadable') {
      // Access was lost or came back. A watcher that reads again finds out which.
      if (next !== last) report({ type: 'write', path });
      return;
    }
    // What a watcher read in the meantime may be older than this snapshot, so it must read again.
    if (!last && !wasWaitedFor) return report({ type: 'write', path });
    for (const at of last?.keys() ?? []) if (!next.has(at)) report({ type: 'remove', path: at });
    for (const [at, { version, modifiedAt }] of next) {
      const isNew = last ? last.get(at)?.version !== version : modifiedAt > startedAt;
      if (isNew) report({ type: 'write', path: at });
    }
  }

  async function look() {
    if (isLooking || (last && page?.visibilityState === 'hidden')) return;
    clearTimeout(timer);
    isLooking = true;
    const began = performance.now();
    const next = await snapshot(looker, path).catch(() => 'unreadable' as const);
    isLooking = false;
    endWait();
    if (isStopped) return;
    timer = setTimeout(wake, Math.max(INTERVAL_MS, (performance.now() - began) * REST_FACTOR));
    compare(next);
    last = next;
  }

  const wake = () => void look();
  page?.addEventListener('visibilitychange', wake);
  wake();
  return {
    started,
    stop(this: void) {
      isStopped = true;
      endWait();
      clearTimeout(timer);
      page?.removeEventListener('visibilitychange', wake);
    },
  };
}
