// Works through the outbox, in order, until each message and change has gone out.
import { hasCode, ifFound } from '../../../base/errors.js';
import { isOffline } from '../../../base/isOffline.js';
import { withLock } from '../../../base/locks.js';
import { untilAborted } from '../../../models/reading/source.js';
import { outboxFolder } from '../outbox.js';
import type { Scope } from '../scope.js';
import { ask, briefly, isUnsent, patchMessage, settle } from './handOver.js';
import type { Outbox, Waiting } from './Outbox.js';

/** After this many failures a message shows as not sent. It keeps its place, and is still tried. */
const MAX_QUIET_FAILURES = 5;
const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 60_000;
/** News from the server ends a pause once it has lasted this long. */
const LEAST_DELAY_MS = 1000;
/** Without atomic batches an entry is written before its message, which gets this long to follow. */
const GRACE_MS = 60_000;

const isPending = ({ change }: Waiting) => change?.refused === undefined;

/** Runs until `signal` is aborted. */
export async function deliverAll(
  { space, options }: Scope,
  outbox: Outbox,
  signal: AbortSignal,
): Promise<void> {
  const { fs } = space;
  /** How often each entry has failed in this tab, by its path. */
  const failures = new Map<string, number>();

  const drop = async ({ file }: Waiting) => (await fs.rm(file.path, { force: true }), true);

  const isBeingDeleted = async ({ convId, key }: Waiting) =>
    (await outbox.of(convId, key)).some(
      (each) => each.change?.type === 'delete' && isPending(each),
    );

  async function noteFailure(entry: Waiting, error: unknown): Promise<void> {
    const count = (failures.get(entry.file.path) ?? 0) + 1;
    failures.set(entry.file.path, count);
    if (entry.change || count < MAX_QUIET_FAILURES) return;
    const patch = { $delivery: 'failed', $error: briefly(error) };
    await patchMessage(space, entry, (now) => (now.$delivery === 'pending' ? patch : undefined));
  }

  /** Gives `false` if the entry is still waiting, and with it all after it in its conversation. */
  async function deliverOne(entry: Waiting): Promise<boolean> {
    const { file, change } = entry;
    // Another tab may have dealt with it while this one waited for the lock.
    const now = await ifFound(fs.stat(file.path));
    if (now?.version !== file.version) return !now;
    const message = await outbox.messageOf(entry);
    const mayFollow = !fs.capabilities.atomicBatch && Date.now() - file.modifiedAt < GRACE_MS;
    if (message === undefined && !change && mayFollow) return false;
    if (!message || (!change && !isUnsent(message))) return drop(entry);
    // A message that was not sent is the user's to reword or to give up, whatever the server says.
    const isNotSent = message.$delivery === 'failed';
    if (isNotSent && !change && (await isBeingDeleted(entry))) return drop(entry);
    let answer: unknown;
    if (!isNotSent || change?.type !== 'update') {
      if (signal.aborted || !(change ?? options.deliver)) return false;
      try {
        answer = await ask(options, entry, message, signal);
      } catch (error) {
        if (!signal.aborted && !isOffline()) await noteFailure(entry, error);
        return false;
      }
    }
    await settle(space, entry, isNotSent && change ? undefined : answer);
    return true;
  }

  /** Goes through the outbox once, and gives whether anything is still waiting. */
  async function deliverRound(): Promise<boolean> {
    const held = new Set<string>();
    for (const entry of (await outbox.list()).filter(isPending)) {
      const { convId, file, change } = entry;
      if (signal.aborted || held.has(convId) || (change && !options.deliverChange)) continue;
      const isDone = await withLock(`outbox:${file.name}`, () => deliverOne(entry)).catch(
        (error: unknown) => {
          // One conversation that cannot be read must not stop the others.
          if (hasCode(error, 'CORRUPT', 'UNSUPPORTED')) return false;
          throw error;
        },
      );
      if (!isDone) held.add(convId);
    }
    return held.size > 0;
  }

  let delayMs = FIRST_DELAY_MS;
  let wake = () => {};
  let hear = () => {};
  const hurry = () => {
    delayMs = FIRST_DELAY_MS;
    wake();
  };
  const unwatch = fs.watch(outboxFolder(space), ({ type, path }) => {
    failures.delete(path);
    if (type !== 'remove' || !path.startsWith(`${outboxFolder(space)}/`)) hurry();
  });
  const onNews = () => hear();
  space.serverListeners.add(onNews);
  (globalThis as Partial<EventTarget>).addEventListener?.('online', hurry, { signal });
  while (!signal.aborted) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const heard = new Promise<void>((resolve) => (hear = resolve));
    // A failure of storage is shown by the store's own reads, and the round is tried again.
    const isLeft = await deliverRound().catch(() => true);
    const end = wake;
    const timers = isLeft
      ? [setTimeout(end, delayMs), setTimeout(() => void heard.then(end), LEAST_DELAY_MS)]
      : [];
    delayMs = isLeft ? Math.min(delayMs * 2, MAX_DELAY_MS) : FIRST_DELAY_MS;
    await untilAborted(signal, woken);
    timers.forEach(clearTimeout);
  }
  space.serverListeners.delete(onNews);
  unwatch();
}
