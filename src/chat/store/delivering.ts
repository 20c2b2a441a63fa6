// Hands the outbox's messages to the app's `deliver`, in order, until each has gone out.
import { isOffline } from '../../base/isOffline.js';
import { isRecord } from '../../base/arguments.js';
import { hasCode, ifFound } from '../../base/errors.js';
import { withLock } from '../../base/locks.js';
import { entriesIn } from '../../fs/directories.js';
import type { Entry } from '../../fs/types.js';
import { checkFields } from '../storage/format/messageInput.js';
import { record, tryJson } from '../../base/fields.js';
import { isResponse, reasonOf } from '../../models/reading/outcome.js';
import { untilAborted } from '../../models/reading/source.js';
import type { StoredMessage } from '../types.js';
import { readInOrder } from '../storage/write/callOrder.js';
import type { Patch } from '../storage/write/lineEdits.js';
import { changeMessage, findLine } from '../storage/write/message.js';
import { OUTBOX_FORMAT, outboxFolder } from './outbox.js';
import type { Scope } from './scope.js';

/** After this many failures a message shows as not sent, and no longer holds up those behind it. */
const MAX_QUIET_FAILURES = 5;
const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 60_000;
/** Without atomic batches an entry is written before its message, which gets this long to follow. */
const GRACE_MS = 60_000;

const isWaiting = ({ $delivery }: StoredMessage) =>
  $delivery === 'pending' || $delivery === 'failed';

/** The fields in what `deliver` gave. The message has gone out even if they cannot be stored. */
function patchFrom(answer: unknown): Patch {
  if (!isRecord(answer) || isResponse(answer)) return {};
  const { key, parentId, ...fields } = answer;
  try {
    return checkFields('What deliver returns', fields);
  } catch (error) {
    console.warn(`cubbyfs: ${reasonOf(error)}`);
    return {};
  }
}

/** Runs until `signal` is aborted. */
export async function deliverAll({ space, options }: Scope, signal: AbortSignal): Promise<void> {
  const { fs, reader } = space;
  /** How often each entry has failed in this tab, by its path. */
  const failures = new Map<string, number>();

  const settle = (
    convId: string,
    key: string,
    patchFor: (now: StoredMessage) => Patch | undefined,
  ) =>
    ifFound(
      changeMessage(
        space,
        convId,
        key,
        (now) => {
          const patch = patchFor(now);
          return patch && { patch };
        },
        { bump: false },
      ),
    );

  /** `holds` means that later messages of the conversation must wait, and `failed` that they need not. */
  async function deliverOne(
    { path, modifiedAt }: Entry,
    convId: string,
    key: string,
  ): Promise<'done' | 'holds' | 'failed'> {
    // Another tab may have delivered it while this one waited for the lock.
    if (!(await fs.exists(path))) return 'done';
    const message = await readInOrder(space, () =>
      reader.read(space.folderOf(convId), async (now) => {
        const line = await findLine(space, now, key);
        return line && (line.$deleted ? null : reader.message(now, line));
      }),
    );
    if (message === undefined && !fs.capabilities.atomicBatch && Date.now() - modifiedAt < GRACE_MS)
      return 'failed';
    if (message && isWaiting(message)) {
      const { deliver } = options;
      if (!deliver || signal.aborted) return 'holds';
      let answer: unknown;
      try {
        answer = await deliver({ convId, message, signal });
        if (isResponse(answer) && !answer.ok)
          throw new Error(`The server answered ${answer.status}.`);
      } catch (error) {
        if (signal.aborted || isOffline()) return 'holds';
        const count = (failures.get(path) ?? 0) + 1;
        failures.set(path, count);
        if (message.$delivery === 'failed') return 'failed';
        if (count < MAX_QUIET_FAILURES) return 'holds';
        const $error = reasonOf(error).slice(0, 1000);
        await settle(convId, key, (now) =>
          isWaiting(now) ? { $delivery: 'failed', $error } : undefined,
        );
        return 'failed';
      }
      // A receipt may have overtaken the answer, and must not be undone by it.
      const patch = patchFrom(answer);
      await settle(convId, key, (now) =>
        isWaiting(now)
          ? { $delivery: 'sent', $error: undefined, ...patch }
          : { ...patch, $delivery: now.$delivery },
      );
    }
    await fs.rm(path, { force: true });
    failures.delete(path);
    return 'done';
  }

  /** Goes through the outbox once, and gives whether anything is left in it. */
  async function deliverRound(): Promise<boolean> {
    const held = new Set<string>();
    let isLeft = false;
    for (const entry of await entriesIn(fs, outboxFolder(space))) {
      if (entry.kind !== 'file' || signal.aborted) continue;
      const { format, convId, key } = record(
        tryJson((await ifFound(fs.readText(entry.path))) ?? ''),
      );
      if (
        format !== OUTBOX_FORMAT ||
        typeof convId !== 'string' ||
        typeof key !== 'string' ||
        held.has(convId)
      )
        continue;
      const outcome = await withLock(`outbox:${entry.name}`, () =>
        deliverOne(entry, convId, key),
      ).catch((error: unknown) => {
        // One damaged conversation must not stop the others.
        if (hasCode(error, 'CORRUPT')) return 'holds';
        throw error;
      });
      if (outcome === 'holds') held.add(convId);
      isLeft ||= outcome !== 'done';
    }
    return isLeft;
  }

  let delayMs = FIRST_DELAY_MS;
  let wake = () => {};
  const hurry = () => {
    delayMs = FIRST_DELAY_MS;
    wake();
  };
  const unwatch = fs.watch(outboxFolder(space), ({ type, path }) => {
    if (type === 'remove' && path.startsWith(`${outboxFolder(space)}/`)) return;
    failures.delete(path);
    hurry();
  });
  (globalThis as Partial<EventTarget>).addEventListener?.('online', hurry, { signal });
  while (!signal.aborted) {
    const woken = new Promise<void>((resolve) => (wake = resolve));
    // A failure of storage is shown by the store's own reads, and the round is tried again.
    const isLeft = await deliverRound().catch(() => true);
    const timer = isLeft ? setTimeout(wake, delayMs) : undefined;
    delayMs = isLeft ? Math.min(delayMs * 2, MAX_DELAY_MS) : FIRST_DELAY_MS;
    await untilAborted(signal, woken);
    clearTimeout(timer);
  }
  unwatch();
}
