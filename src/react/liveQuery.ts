'use client';
import { useMemo, useSyncExternalStore } from 'react';
import { checkFs } from '../base/arguments.js';
import { sleep } from '../base/sleep.js';
import type { Change, Fs } from '../fs/types.js';
import { errorState, NO_ERROR, type ErrorState, type LoadStatus } from './status.js';

/** Something read from one path, which is read again when that path changes. */
export interface Query<T> {
  /** Gives `previous` itself if nothing has changed, which spares a render. */
  load(fs: Fs, path: string, previous: T | undefined): Promise<T>;
  /**
   * Applies `changes` to `current`, reading only what they name. If it gives `undefined` or
   * rejects, `load` runs instead.
   */
  update?(fs: Fs, path: string, current: T, changes: Change[]): Promise<T | undefined>;
  /** How long to gather further changes once `update` has given `value`, so that they share a render. */
  gatherMs?(value: T): number;
  /** Lets a query ignore changes that cannot alter `current`. */
  isAffected?(change: Change, path: string, current: T): boolean;
  /** Told of every change at once. */
  hear?(change: Change, path: string): void;
  /** Frees a value that is no longer shown. */
  dispose?(value: T): void;
}

export interface QueryState<T> extends ErrorState {
  status: LoadStatus;
  value: T | undefined;
}

const IDLE = { status: 'idle', value: undefined, error: null, errorCode: null } as const;
const LOADING = { status: 'loading', value: undefined, error: null, errorCode: null } as const;

function createLiveQuery<T>(query: Query<T>, fs: Fs | null, path: string | null) {
  if (fs) checkFs('fs', fs);
  const initial: QueryState<T> = fs && path !== null ? LOADING : IDLE;
  let state = initial;
  let refresh = () => Promise.resolve();

  function subscribe(onChange: () => void) {
    if (!fs || path === null) return () => {};
    let isActive = true;
    let isStale = false;
    /** What has changed since the last read, or `undefined` if all must be read again. */
    let heard: Change[] | undefined;
    let running: Promise<void> | undefined;
    let stopWatching: (() => void) | undefined;

    const dispose = (value: T | undefined, kept?: T) => {
      if (value !== undefined && value !== kept) query.dispose?.(value);
    };

    function show(next: QueryState<T>) {
      if (next.value === state.value && next.error === state.error) return;
      dispose(state.value, next.value);
      state = next;
      onChange();
    }

    // One read runs at a time, so results come in order and a burst of changes costs two reads.
    const readWhileStale = async () => {
      while (isStale && isActive) {
        isStale = false;
        const [previous, changes] = [state.value, heard];
        heard = query.update && [];
        try {
          const updated =
            previous !== undefined && changes
              ? await query.update?.(fs, path, previous, changes).catch(() => undefined)
              : undefined;
          const value = updated ?? (await query.load(fs, path, previous));
          if (isActive) show({ status: 'ready', value, ...NO_ERROR });
          else dispose(value, previous);
          const pause = updated && query.gatherMs?.(updated);
          if (pause) await sleep(pause);
        } catch (error) {
          if (isActive) show({ status: 'error', value: undefined, ...errorState(error) });
        }
      }
      running = undefined;
    };

    const readSoon = () => {
      isStale = true;
      return (running ??= Promise.resolve().then(readWhileStale));
    };

    refresh = () => {
      heard = undefined;
      return readSoon();
    };

    try {
      stopWatching = fs.watch(path, (change) => {
        query.hear?.(change, path);
        const current = running ? undefined : state.value;
        if (current === undefined || (query.isAffected?.(change, path, current) ?? true)) {
          heard?.push(change);
          void readSoon();
        }
      });
      void refresh();
    } catch (error) {
      show({ status: 'error', value: undefined, ...errorState(error) });
    }

    return () => {
      isActive = false;
      stopWatching?.();
      dispose(state.value);
      state = initial;
    };
  }

  return { subscribe, get: () => state, getInitial: () => initial, refresh: () => refresh() };
}

/** Keeps `query` current while mounted. The query object must be stable. */
export function useLiveQuery<T>(query: Query<T>, fs: Fs | null, path: string | null) {
  const live = useMemo(() => createLiveQuery(query, fs, path), [query, fs, path]);
  return [useSyncExternalStore(live.subscribe, live.get, live.getInitial), live] as const;
}
