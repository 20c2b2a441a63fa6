import { useSyncExternalStore } from 'react';

/** Long work, such as an import, that goes on while the user is on another page of the demo. */
export function createJob<State>(initial: State) {
  let snapshot = { state: initial, isRunning: false };
  let controller: AbortController | undefined;
  const listeners = new Set<() => void>();

  function publish(fields: Partial<typeof snapshot>) {
    snapshot = { ...snapshot, ...fields };
    for (const listener of listeners) listener();
  }

  function subscribe(listener: () => void) {
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }

  const askBeforeLeaving = (event: Event) => event.preventDefault();

  return {
    subscribe,
    getSnapshot: () => snapshot,
    set: (state: State) => publish({ state }),
    cancel: () => controller?.abort(),
    async run(work: (signal: AbortSignal) => Promise<void>) {
      controller = new AbortController();
      addEventListener('beforeunload', askBeforeLeaving);
      publish({ isRunning: true });
      try {
        await work(controller.signal);
      } finally {
        removeEventListener('beforeunload', askBeforeLeaving);
        publish({ isRunning: false });
      }
    },
  };
}

export function useJob<State>({ subscribe, getSnapshot }: ReturnType<typeof createJob<State>>) {
  return useSyncExternalStore(subscribe, getSnapshot);
}
