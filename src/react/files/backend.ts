'use client';
import { Listeners } from '../../base/Listeners.js';
import { useSyncExternalStore } from 'react';
import { hasCode } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { errorState, NO_ERROR, type BackendState } from '../status.js';

export interface OwnBackendState extends BackendState<Fs> {
  /** The store did not exist before this page opened it: a first visit, or cleared site data. */
  isNew: boolean;
}

/** Storage that needs no picker, and the outcome of opening it. */
export interface Backend {
  subscribe: (onChange: () => void) => () => void;
  get: () => OwnBackendState;
  getInitial: () => OwnBackendState;
}

/** `open` makes the `Fs`, and calls `onCreated` if its storage turns out to be new. */
export function createBackend(open: (onCreated: () => void) => Fs): Backend {
  const listeners = new Listeners();
  let isNew = false;
  const fs = open(() => {
    isNew = true;
    if (state.status === 'ready' && !state.isNew) show({ isNew });
  });
  const initial: OwnBackendState = { fs, status: 'loading', isNew, ...NO_ERROR };
  let state = initial;

  function show(fields: Partial<OwnBackendState>) {
    state = { ...state, ...fields };
    listeners.emit();
  }

  async function probe() {
    try {
      await fs.exists('/');
      show({ status: 'ready', isNew, ...NO_ERROR });
    } catch (error) {
      const status = hasCode(error, 'NO_ACCESS') ? 'unsupported' : 'error';
      show({ status, ...errorState(error) });
    }
  }

  return {
    subscribe(onChange) {
      if (!listeners.size && state.status !== 'ready') void probe();
      return listeners.subscribe(onChange);
    },
    get: () => state,
    getInitial: () => initial,
  };
}

export function useBackend(backend: Backend): OwnBackendState {
  return useSyncExternalStore(backend.subscribe, backend.get, backend.getInitial);
}
