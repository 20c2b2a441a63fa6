'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import { invalidArgument } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import type { Sync, SyncState } from '../../sync/types.js';

export type UseSyncResult = SyncState &
  Pick<Sync, 'run' | 'conflicts' | 'resolve' | 'resume' | 'stopWaiting'>;

const IDLE: SyncState = {
  status: 'idle',
  pending: 0,
  lastSyncedAt: null,
  progress: null,
  error: null,
  errorCode: null,
};
const getIdle = () => IDLE;
const subscribeToNothing = () => () => {};
const refuse = () =>
  Promise.reject(
    new FsError('NO_ACCESS', { message: 'Sync is not set up. Wait until sync is not null.' }),
  );
const NO_ACTIONS = {
  run: refuse,
  conflicts: () => Promise.resolve([]),
  resolve: refuse,
  resume: refuse,
  stopWaiting: refuse,
};

/** How many mounted components use each sync. The last to go stops it. */
const users = /* @__PURE__ */ new WeakMap<Sync, number>();

function useSyncState(sync: Sync | null): SyncState {
  if (sync !== null && typeof sync?.getState !== 'function')
    throw invalidArgument('sync', 'what createSync gives, or null', sync);
  const { subscribe = subscribeToNothing, getState = getIdle } = sync ?? {};
  return useSyncExternalStore(subscribe, getState, getIdle);
}

export function useRunning(sync: Sync | null): void {
  useEffect(() => {
    if (!sync) return;
    users.set(sync, (users.get(sync) ?? 0) + 1);
    sync.start();
    return () => {
      users.set(sync, (users.get(sync) ?? 1) - 1);
      if (!users.get(sync)) sync.stop();
    };
  }, [sync]);
}

/** Keeps `sync` running while the component is mounted, and gives its state and actions. */
export function useSync(sync: Sync | null): UseSyncResult {
  const state = useSyncState(sync);
  useRunning(sync);
  return useMemo(() => {
    const { run, conflicts, resolve, resume, stopWaiting } = sync ?? NO_ACTIONS;
    return { ...state, run, conflicts, resolve, resume, stopWaiting };
  }, [state, sync]);
}
