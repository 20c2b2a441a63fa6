// The actions that need an app's server. Their code is in `timeline/`, and is loaded on first use.
import { checkInteger, checkRecord, checkString } from '../../base/arguments.js';
import { hasCode } from '../../base/errors.js';
import { writeInOrder } from '../storage/write/callOrder.js';
import type { StoredFields } from '../types.js';
import type { Paging } from './paging.js';
import type { Scope } from './scope.js';
import type { UpdateRequest } from './state.js';
import type { Timeline } from './timeline/createTimeline.js';

export function createServing(scope: Scope, paging: Paging) {
  const { space, get, track } = scope;
  let timeline: Timeline | undefined;
  let loading: Promise<Timeline> | undefined;

  const load = (): Promise<Timeline> =>
    (loading ??= import('./timeline/createTimeline.js').then(
      ({ createTimeline }) => (timeline = createTimeline(scope, paging)),
      (error: unknown) => ((loading = undefined), Promise.reject(error as Error)),
    ));

  const run = (work: (loaded: Timeline) => Promise<void>) => track('action', load().then(work));

  return {
    load,
    run,
    loaded: () => timeline,

    loadOlder(this: void): Promise<void> {
      const { page, hasOlder } = get();
      const isStored = !hasOlder || (page?.hasOlder && !page.olderAcrossGap);
      return isStored ? paging.move('older') : run((loaded) => loaded.loadOlder());
    },

    async jumpTo(this: void, to: number | { key: string }): Promise<void> {
      if (typeof to !== 'object') return paging.jumpTo(to);
      checkString('key', to?.key);
      return run((loaded) => loaded.jumpToKey(to.key));
    },

    async sendChange(request: { id: number }, update?: UpdateRequest<StoredFields>) {
      checkRecord('The options', request);
      const { activeId: convId, messages } = get();
      // A message that is still being stored has no id of its own, but it has its key.
      const key = messages.find(({ id }) => id === request.id)?.key;
      if (key === undefined) checkInteger('id', request.id, 1);
      const target = key ?? request.id;
      if (convId === null) return false;
      scope.report(undefined);
      try {
        await writeInOrder(space, async () => (await load()).send(convId, target, update));
      } catch (error) {
        if (hasCode(error, 'INVALID_ARGUMENT')) throw error;
        return (scope.report(error), false);
      }
      await paging.refresh(convId);
      return true;
    },
  };
}
