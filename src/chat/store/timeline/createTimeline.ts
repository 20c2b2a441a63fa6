// The part of the store that talks to an app's server. It is loaded only for an app that passes
// `deliver`, `deliverChange` or `fetchOlder`.
import type { ChatChange } from '../../types.js';
import { outboxFolder } from '../outbox.js';
import type { Paging } from '../paging.js';
import type { Scope } from '../scope.js';
import { createChanging } from './changing.js';
import { deliverAll } from './delivering.js';
import { createFilling } from './filling.js';
import { Outbox } from './Outbox.js';

export function createTimeline(scope: Scope, paging: Paging) {
  const { space, options } = scope;
  const outbox = new Outbox(space);
  const changing = createChanging(scope, outbox);

  /** Works on the outbox until `signal` is aborted. `onChange` hears where it has changed. */
  async function run(signal: AbortSignal, onChange: (change: ChatChange) => void): Promise<void> {
    if (signal.aborted) return;
    let changed: string[] = [];
    // A failure of storage is shown by the store's own reads.
    const follow = () =>
      void (
        options.deliverChange &&
        outbox.list().then(
          (entries) => {
            const earlier = changed;
            changed = entries.flatMap(({ change, convId }) => (change ? convId : []));
            for (const convId of new Set([...earlier, ...changed]))
              onChange({ space: space.name, convId });
          },
          () => {},
        )
      );
    const tidy = (convId?: string) => void changing.eraseOrphans(convId).catch(() => {});
    // Once the server is heard from, the list may ask it for older messages again.
    const onNews = () => scope.set({ olderError: null });
    space.serverListeners.add(onNews);
    const stops = [
      () => space.serverListeners.delete(onNews),
      space.fs.watch(outboxFolder(space), follow),
      space.events.subscribe((change) => {
        if (change?.space === space.name && changed.includes(change.convId)) tidy(change.convId);
      }),
    ];
    follow();
    tidy();
    await deliverAll(scope, outbox, signal);
    for (const stop of stops) stop();
  }

  return { ...createFilling(scope, paging), ...changing, run };
}

export type Timeline = ReturnType<typeof createTimeline>;
