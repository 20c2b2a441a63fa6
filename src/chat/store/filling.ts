// Pages back in a timeline: through what is stored, and then through the app's `fetchOlder`.
import { reasonOf } from '../../models/reading/outcome.js';
import type { Paging } from './paging.js';
import type { Scope } from './scope.js';

export function createFilling(scope: Scope, paging: Paging) {
  const { get, set } = scope;
  let running: { convId: string; controller: AbortController; done: Promise<void> } | undefined;

  async function fill(convId: string, signal: AbortSignal) {
    set({ filling: 'fetching', olderError: null });
    try {
      const hasMore = await (await import('./fetchOlder.js')).fetchOlderPage(scope, convId, signal);
      if (!signal.aborted) await paging.move('older');
      if (!signal.aborted) set({ filling: hasMore ? 'idle' : 'done' });
    } catch (error) {
      if (!signal.aborted) set({ filling: 'idle', olderError: reasonOf(error) });
    } finally {
      if (!signal.aborted) running = undefined;
    }
  }

  /** Stops the request for a conversation that is no longer open. */
  function stop() {
    running?.controller.abort();
    running = undefined;
    set({ filling: 'idle', olderError: null });
  }

  async function loadOlder(): Promise<void> {
    const { page, hasOlder } = get();
    if (!page || page.hasOlder || !hasOlder) return paging.move('older');
    if (!running) {
      const controller = new AbortController();
      // It is marked as running first, since `fill` tells subscribers, who may ask again.
      running = {
        convId: page.convId,
        controller,
        done: Promise.resolve().then(() => fill(page.convId, controller.signal)),
      };
    }
    await running.done;
  }

  return { loadOlder, stop };
}
