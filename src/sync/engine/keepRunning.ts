// What `start` does: it runs rounds whenever there is a reason. Of the tabs that have each reached
// the same remote, one does that for all, and tells the others its state.
import { webLocks, withLock } from '../../base/locks.js';
import type { SyncState } from '../types.js';
import type { RoundOptions } from './Engine.js';
import type { Source } from './source.js';

/** Changes that come this close together share a round. */
const SETTLE_MS = 500;
const MAX_BACKOFF_MS = 300_000;

interface Job {
  sources: Source[];
  intervalMs: number;
  /** For a remote that tells of other devices' uploads. Gives a function that stops. */
  watchRemote: ((listener: () => void) => () => void) | undefined;
  run(options: RoundOptions): Promise<unknown>;
  getState(): SyncState;
  /** Takes the state of another tab. */
  adopt(state: SyncState): void;
  /** Has `publish` told of the states of this tab's own rounds. Gives a function that ends that. */
  publishTo(publish: (state: SyncState) => void): () => void;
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

  /** Runs the next round when it is due, and gives the remote's name if all went well. */
  async function runWhenDue(): Promise<string | undefined> {
    while (!signal.aborted && dueAt > performance.now()) await sleep(dueAt - performance.now());
    if (signal.aborted) return undefined;
    dueAt = Infinity;
    let remoteId: string | undefined;
    const onIdentified = webLocks() && ((id: string) => (remoteId = id));
    // A failure is in the state, where the app sees it.
    failures = await job.run({ signal, onIdentified }).then(
      () => 0,
      () => failures + 1,
    );
    runWithin(Math.max(job.intervalMs, failures && Math.min(1000 * 2 ** failures, MAX_BACKOFF_MS)));
    return remoteId;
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

  /** Follows the leading tab until this one leads. A leader that fails lets another try. */
  async function share(remoteId: string) {
    const ids = job.sources.map(async ({ local }) => [(await local.peek()).id, local.scope?.name]);
    const name = [remoteId, ...(await Promise.all(ids))].join();
    const shared = (channel = new BroadcastChannel(`cubbyfs:sync:${name}`));
    shared.onmessage = ({ data }: MessageEvent<SyncState | 'run'>) =>
      data === 'run' ? runWithin(0) : job.adopt(data);
    const stopPublishing = job.publishTo((state) => shared.postMessage(state));
    shared.postMessage(job.getState());
    async function lead() {
      while ((await runWhenDue()) === remoteId);
    }
    await withLock(`sync-leader:${name}`, lead, 'exclusive', { signal }).finally(() => {
      stopPublishing();
      shared.close();
      channel = undefined;
    });
  }

  // A failing remote is not asked again for every keystroke.
  const onChange = () => runWithin(Math.min(SETTLE_MS * 4 ** failures, job.intervalMs));
  const stops = job.sources.map((source) => source.watch(onChange));
  if (job.watchRemote) stops.push(job.watchRemote(onChange));
  while (!signal.aborted) {
    const remoteId = await runWhenDue();
    // This fails if sync is stopped, or if storage does, which the next round then reports.
    if (remoteId) await share(remoteId).catch(() => {});
  }
  for (const stop of stops) stop();
}
