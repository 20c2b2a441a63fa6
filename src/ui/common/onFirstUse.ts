'use client';
import { useEffect } from 'react';
import { createStore, useStore } from 'zustand';

/**
 * Makes a hook that loads a module once some component needs it. The hook gives `undefined` while
 * the module loads, and `null` if it is not needed or could not be fetched. After a failure, the
 * next component that needs it tries again.
 */
export function onFirstUse<T>(load: () => Promise<T>) {
  const store = createStore<{ module?: T | null }>(() => ({}));
  let loading: Promise<void> | undefined;
  const start = () =>
    (loading ??= load().then(
      (module) => store.setState({ module }),
      () => ((loading = undefined), store.setState({ module: null })),
    ));
  return function useModule(isNeeded: boolean): T | null | undefined {
    useEffect(() => void (isNeeded && start()), [isNeeded]);
    return useStore(store, ({ module }) => (isNeeded ? module : null));
  };
}
