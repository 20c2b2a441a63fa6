'use client';
import { useMemo } from 'react';
import type { Entry, Fs } from '../../fs/types.js';
import { useLiveQuery } from '../liveQuery.js';
import type { ErrorState, LoadStatus } from '../status.js';
import { listing } from './listing.js';

export interface UseDirectoryResult extends ErrorState {
  /** Sorted by name. An entry that has not changed keeps its identity. */
  entries: readonly Entry[];
  /** `idle` while `fs` or `path` is `null`. */
  status: LoadStatus;
}

const NONE: readonly Entry[] = [];

/**
 * A directory's entries, kept current across tabs. A missing directory is the error `NOT_FOUND`.
 * @param fs Any `Fs`. With `null` the hook waits.
 * @param path The directory. With `null` the hook waits.
 */
export function useDirectory(fs: Fs | null, path: string | null): UseDirectoryResult {
  const [state] = useLiveQuery(listing, fs, path);
  return useMemo(() => {
    const { value, ...rest } = state;
    return { entries: value?.entries ?? NONE, ...rest };
  }, [state]);
}
