import type { DriverEntry } from '../fs/driver.js';
import type { Change } from '../fs/types.js';
import { poll, type Looker } from './directory/poll.js';

const MAX_REMEMBERED = 10_000;

/** Polls for what other programs change. Our own writes are reported at once, so not again. */
export function pollOthers(looker: Looker) {
  /** What we last left at a path: a version, or `null` for nothing. */
  const own = new Map<string, string | null>();
  let watcherCount = 0;
  let allStarted = Promise.resolve();

  async function isOwn({ path }: Change): Promise<boolean> {
    return own.has(path) && own.get(path) === ((await looker.stat(path))?.version ?? null);
  }

  return {
    /** Once this settles, no change is missed. Those who wait for it go on in the order they came. */
    started: () => allStarted,
    note(path: string, entry: Pick<DriverEntry, 'version'> | undefined) {
      if (own.size > MAX_REMEMBERED || !watcherCount) own.clear();
      own.set(path, entry?.version ?? null);
    },
    watch(this: void, path: string, report: (change: Change) => void) {
      let isWatching = true;
      watcherCount++;
      const { started, stop } = poll(looker, path, (change) => {
        const tell = (isEcho?: boolean) => {
          if (isEcho === true) return;
          own.delete(change.path);
          if (isWatching) report(change);
        };
        isOwn(change).then(tell, () => tell());
      });
      allStarted = allStarted.then(() => started);
      return () => {
        isWatching = false;
        watcherCount--;
        stop();
      };
    },
  };
}
