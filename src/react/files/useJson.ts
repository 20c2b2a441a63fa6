'use client';
import { useMemo, useSyncExternalStore } from 'react';
import type { Fs } from '../../fs/types.js';
import { createJsonDocument, type JsonState } from './jsonDocument.js';

export interface UseJsonResult<T> extends JsonState<T> {
  /**
   * Shows the new value at once, and stores it. A function is applied to what is stored, atomically
   * across tabs, and may run more than once. Returns `false` and sets `error` if the write fails.
   */
  set: (value: T | ((current: T) => T)) => Promise<boolean>;
}

/**
 * A value that is kept in a JSON file, and is current in every tab.
 * @param fs Any `Fs`. With `null` the hook waits.
 * @param path The file. With `null` the hook waits.
 * @param initial The value while there is no file. As in `useState`, only the first one counts.
 */
export function useJson<T>(fs: Fs | null, path: string | null, initial: T): UseJsonResult<T> {
  // eslint-disable-next-line react-hooks/exhaustive-deps -- `initial` is often a new object in each render.
  const file = useMemo(() => createJsonDocument(fs, path, initial), [fs, path]);
  const state = useSyncExternalStore(file.subscribe, file.get, file.getInitial);
  return useMemo(() => ({ ...state, set: file.set }), [state, file]);
}
