// Keeps what a person has typed outside its storage until that storage has it. A page that is
// closing cannot wait for a write, a write may fail, and a locked vault takes none.
import { randomId } from '../../base/ids.js';
import { webLocks } from '../../base/locks.js';
import type { Fs } from '../types.js';
import { localRecords } from './localRecords.js';

/** An editor's text, a chat's drafts, or a file that is attached to a draft. */
type Kind = 'edit' | 'draft-texts' | 'draft-file';

/** How long the page that was just reloaded or closed is given to let go of its locks. */
const HANDOVER_MS = 300;

/** The records that this page is still working on. Other tabs tell by a Web Lock of the same name. */
const held = /* @__PURE__ */ new Set<string>();
const lockOf = (name: string) => `cubbyfs:kept:${name}`;

export type Keeper<T> = ReturnType<typeof createKeeper<T>>;

/** Writes one record, which nobody else takes until it is released or this page has gone. */
export function createKeeper<T>(fs: Fs, kind: Kind) {
  const records = localRecords<T>(fs);
  const newName = () => `${kind}:${randomId()}`;
  let name = newName();
  let letGo: (() => void) | undefined;
  let hasRecord = false;
  let isReleased = false;

  function unlock() {
    held.delete(name);
    letGo?.();
    letGo = undefined;
  }

  /** Whether another keeper has taken the record since it was released. */
  const wasTaken = () => isReleased && hasRecord && !records.names().includes(name);

  return {
    wasTaken,
    async keep(value: T): Promise<void> {
      if (wasTaken()) return;
      if (!letGo && !isReleased) {
        const unlocked = new Promise<void>((resolve) => (letGo = resolve));
        held.add(name);
        // Without the lock, the worst case is that another tab saves the same text too.
        webLocks()
          ?.request(lockOf(name), () => unlocked)
          .catch(() => {});
      }
      hasRecord = true;
      await records.set(name, value);
    },
    /** Erases the record, once storage has what it holds. */
    drop() {
      records.delete(name);
      hasRecord = false;
      unlock();
    },
    /** Lets another keeper take the record, from now until `resume`. */
    release() {
      isReleased = true;
      unlock();
    },
    resume: () => void (isReleased = false),
    /** Leaves the record for later, when its text can no longer stay in memory. */
    abandon() {
      unlock();
      [name, hasRecord] = [newName(), false];
    },
    /** Passes to `take` each record that others have left and that `matches`, and then erases it. */
    async recover(matches: (value: T) => boolean, take: (value: T) => unknown): Promise<void> {
      for (const other of records.names()) {
        if (!other.startsWith(`${kind}:`) || other === name || held.has(other)) continue;
        const seen = await records.get(other);
        if (!seen || !matches(seen)) continue;
        await ifReleased(other, async () => {
          const value = await records.get(other);
          if (!value || !matches(value)) return;
          await take(value);
          records.delete(other);
        });
      }
    },
  };
}

async function ifReleased(name: string, work: () => Promise<void>): Promise<void> {
  const locks = webLocks();
  if (!locks) return work();
  // The first request is answered however busy the device is, which one with a time limit is not.
  const isDone = await locks.request(
    lockOf(name),
    { ifAvailable: true },
    (lock) => !!lock && work().then(() => true),
  );
  if (isDone) return;
  const signal = AbortSignal.timeout(HANDOVER_MS);
  await locks.request(lockOf(name), { signal }, work).catch((error: unknown) => {
    if (error !== signal.reason) throw error;
  });
}
