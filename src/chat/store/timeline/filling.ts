// Pages back through the app's `fetchOlder`, where the stored messages end or a gap begins.
import { FsError } from '../../../base/errors.js';
import { reasonOf } from '../../../models/reading/outcome.js';
import { comparePlaces } from '../../storage/format/places.js';
import { findLine } from '../../storage/write/message.js';
import type { Paging } from '../paging.js';
import type { Scope } from '../scope.js';
import { fetchOlderPage, standIn } from './fetchOlder.js';
import { isUnsent } from './handOver.js';

export function createFilling(scope: Scope, paging: Paging) {
  const { space, options, get, set } = scope;
  const { reader } = space;
  let running: { controller: AbortController; done: Promise<void> } | undefined;

  /** Runs one `work` at a time, and shows how it goes. `work` gives whether there may be more to fetch. */
  function run(work: (signal: AbortSignal) => Promise<boolean>): Promise<void> {
    if (running) return running.done;
    const controller = new AbortController();
    const { signal } = controller;
    async function fill() {
      const outcome = await work(signal).then(
        (hasMore) => ({ filling: hasMore ? 'idle' : 'done' }) as const,
        (error: unknown) => ({ filling: 'idle', olderError: reasonOf(error) }) as const,
      );
      if (signal.aborted) return;
      running = undefined;
      set(outcome);
      // Messages that were missed may have come meanwhile, and need their line.
      if (get().page?.unread) await paging.move('refresh');
    }
    running = { controller, done: fill() };
    return running.done;
  }

  /** The line of `key`, or else the message before which the newest of the missing ones lie. */
  const lookFor = (convId: string, key: string) =>
    reader.read(space.folderOf(convId), async (now) => {
      const { gaps = [], hasAllHistory, order } = now.meta;
      const line = await findLine(space, now, key);
      const end = gaps
        .map(({ before }) => before)
        .sort(comparePlaces)
        .at(-1);
      const walk = { from: end, towards: 'newer', includes: true, limit: 1 } as const;
      const ids = order ? await (await reader.order()).walk(now, walk) : [];
      const [next] = await reader.messages(now, ids);
      const isAtEnd = !end || next?.key === end[1];
      const mayFetch = !line && !!order && !!options.fetchOlder && (!!end || !hasAllHistory);
      return { line, mayFetch, oldest: isAtEnd ? next : standIn(end) };
    });

  return {
    async loadOlder(): Promise<void> {
      const { page, hasOlder } = get();
      if (!page || !hasOlder) return;
      const { convId, olderAcrossGap, rows } = page;
      if (page.hasOlder && !olderAcrossGap) return paging.move('older');
      if (olderAcrossGap && !options.fetchOlder) return paging.jumpTo(olderAcrossGap);
      // The server cannot page back from a message that it has not got yet.
      const oldest = rows.find(({ message }) => olderAcrossGap ?? !isUnsent(message))?.message;
      await run(async (signal) => {
        const hasMore = await fetchOlderPage(scope, convId, oldest, signal);
        if (!signal.aborted) await paging.move('older');
        return hasMore;
      });
    },

    /** Fetches pages, the newest first, until the message is among them, and then shows it. */
    async jumpToKey(key: string): Promise<void> {
      const { page } = get();
      if (!page) return;
      const isOpen = () => get().page?.visit === page.visit;
      let found = await lookFor(page.convId, key);
      if (found?.mayFetch) {
        while (running) await running.done;
        if (!isOpen()) return;
        await run(async (signal) => {
          for (let hasMore = true; ;) {
            found = await lookFor(page.convId, key);
            if (!found?.mayFetch || !hasMore || signal.aborted) return hasMore;
            hasMore = await fetchOlderPage(scope, page.convId, found.oldest, signal);
          }
        });
        const { olderError } = get();
        if (isOpen() && olderError !== null) throw new Error(olderError);
      }
      if (!found || !isOpen()) return;
      if (!found.line || found.line.$deleted)
        throw new FsError('NOT_FOUND', {
          message: 'That message was deleted, or cannot be found.',
        });
      await paging.jumpTo(found.line.id);
    },

    /** Stops the request for a conversation that is no longer open. */
    stop() {
      running?.controller.abort();
      running = undefined;
    },
  };
}
