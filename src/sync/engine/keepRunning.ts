// What `start` does: one tab runs rounds whenever there is a reason, and tells the others its state.
import { webLocks, withLock } from '../../base/locks.js';
import type { SyncState } from '../types.js';
import type { Source } from './source.js';

/** Changes that come this close together share a round. */
const SETTLE_MS = 500;
const MAX_BACKOFF_MS = 300_000;

interface Job {
  sources: Source[];
  intervalMs: number;
  run(signal: AbortSignal): Promise<unknown>;
  getState(): SyncState;
  /** Takes the state of another tab. */
  adopt(state: SyncState): void;
  /** Sets who is told of the states of this tab's own rounds. */
  publishTo(publish: ((state: SyncState) => void) | undefined): void;
}

export async function keepRunning(job: Job, signal: AbortSignal): Promise<void> {
  let dueAt = 0;
  let failures = 0;
  let wake = () => {};
  const runWithin = (delayMs: number) => {
    dueAt = Math.min(dueAt, performance.now() + delayMs);
    wake();
  };
  const sleep = (delayMs: number) =>
    new Promise<void>((resolve) => {
      const timer = setTimeout(() => wake(), Math.min(delayMs, 2 ** 31 - 1));
      wake = () => (clearTimeout(timer), resolve());
    });
  signal.addEventListener('abort', () => wake());

  async function lead() {
    // A failing remote is not asked again for every keystroke.
    const onChange = () => runWithin(Math.min(SETTLE_MS * 4 ** failures, job.intervalMs));
    const stops = job.sources.map((source) => source.watch(onChange));
    while (!signal.aborted) {
      const waitMs = dueAt - performance.now();
      if (waitMs > 0) {
        await sleep(waitMs);
        continue;
      }
      dueAt = Infinity;
      // A failure is in the state, where the app sees it.
      failures = await job.run(signal).then(
        () => 0,
        () => failures + 1,
      );
      runWithin(
        Math.max(job.intervalMs, failures && Math.min(1000 * 2 ** failures, MAX_BACKOFF_MS)),
      );
    }
    for (const stop of stops) stop();
  }

  let channel: BroadcastChannel | undefined;
  const hurry = () => {
    channel?.postMessage('run');
    runWithin(0);
  };
  const { document } = globalThis as { document?: Document };
  for (const name of ['online', 'focus'])
    (globalThis as Partial<EventTarget>).addEventListener?.(name, hurry, { signal });
  document?.addEventListener('visibilitychange', () => document.hidden || hurry(), { signal });
  if (!webLocks()) return lead();

  // The id is in storage, which may be a locked vault. A round then says so, and is tried again.
  let id: string | undefined;
  while (!signal.aborted && !id) {
    id = await Promise.all(job.sources.map(({ local }) => local.peek())).then(
      (states) => states.map((state) => state.id).join(),
      () =>
        job.run(signal).then(
          () => undefined,
          () => undefined,
        ),
    );
    if (!id && !signal.aborted) await sleep(Math.min(job.intervalMs, 2000));
  }
  if (signal.aborted) return;
  const shared = (channel = new BroadcastChannel(`cubbyfs:sync:${id}`));
  let isLeader = false;
  shared.onmessage = ({ data }: MessageEvent<SyncState | 'run' | 'hello'>) => {
    if (typeof data === 'object') job.adopt(data);
    else if (data === 'run') runWithin(0);
    else if (isLeader) shared.postMessage(job.getState());
  };
  shared.postMessage('hello');
  job.publishTo((state) => shared.postMessage(state));
  signal.addEventListener('abort', () => (job.publishTo(undefined), shared.close()));
  const leading = withLock(`sync-leader:${id}`, () => ((isLeader = true), lead()), 'exclusive', {
    signal,
  });
  // The wait for the lock ends only when sync is stopped.
  await leading.catch(() => {});
}
