// What `useJson` shows and how it saves, apart from React.
import { Listeners } from '../../base/Listeners.js';
import { checkFs } from '../../base/arguments.js';
import { FsError, ifFound } from '../../base/errors.js';
import { parseJson, sameJson, toJson } from '../../base/json.js';
import { askBeforeLeaving } from '../../base/leaving.js';
import { createQueue } from '../../base/locks.js';
import { mergeJson } from '../../adapters/zustand/mergeJson.js';
import type { Fs } from '../../fs/types.js';
import { errorState, NO_ERROR, type ErrorState, type LoadStatus } from '../status.js';

export interface JsonState<T> extends ErrorState {
  /** What is stored, with this hook's unsaved changes. It is `initial` until there is any. */
  value: T;
  /** `idle` while `fs` or `path` is `null`. */
  status: LoadStatus;
}

export function createJsonDocument<T>(fs: Fs | null, path: string | null, initial: T) {
  if (fs) checkFs('fs', fs);
  const status = fs && path !== null ? 'loading' : 'idle';
  const first: JsonState<T> = { value: initial, status, ...NO_ERROR };
  const listeners = new Listeners();
  // Reads and writes take turns, so no read sees a change that still counts as unsaved.
  const inTurn = createQueue();
  let state = first;
  let stored = initial;
  let isRead = false;
  const unsaved: ((value: T) => T)[] = [];
  /** The write that has not begun yet, which takes every change made until it does. */
  let nextWrite: Promise<boolean> | undefined;

  function show(next: Partial<JsonState<T>>) {
    const merged = { ...state, ...next };
    if (sameJson(merged.value, state.value)) merged.value = state.value;
    if (sameJson(merged, state)) return;
    state = merged;
    listeners.emit();
  }

  const apply = (changes: typeof unsaved, value: T) =>
    changes.reduce((to, change) => change(to), value);

  /** Shows what is stored, with the changes that wait. One that fails is reported by its write. */
  function showStored(next: Partial<JsonState<T>>) {
    try {
      show({ ...next, value: apply(unsaved, stored) });
    } catch {
      show({ ...next, value: stored });
    }
  }

  async function read(from: Fs, at: string) {
    try {
      const value = await ifFound(from.readJson<T>(at));
      [stored, isRead] = [value === undefined ? initial : value, true];
      // The error of a write stays until another write works.
      showStored({ status: 'ready', ...(state.status === 'error' && NO_ERROR) });
    } catch (error) {
      show({ status: 'error', ...errorState(error) });
    }
  }

  async function write(to: Fs, at: string): Promise<boolean> {
    await Promise.resolve();
    nextWrite = undefined;
    const changes = [...unsaved];
    let outcome: ErrorState = NO_ERROR;
    try {
      let value = stored;
      await to.update(at, (text) => {
        value = apply(changes, text === undefined ? initial : (parseJson(text, at) as T));
        return JSON.stringify(toJson('value', value));
      });
      stored = value;
    } catch (error) {
      outcome = errorState(error);
    }
    unsaved.splice(0, changes.length);
    showStored(outcome);
    return !outcome.error;
  }

  /** A value that is set before the file is read was made from `initial`, and not from the file. */
  const beforeReading = (value: T, base: T, at: string) => (current: T) =>
    mergeJson(base, value, current, () => {
      const message =
        'This was set before the file had been read, and would have erased what it holds. Set it again.';
      throw new FsError('CONFLICT', { path: at, message });
    }) as T;

  async function set(next: T | ((current: T) => T)): Promise<boolean> {
    try {
      if (!fs || path === null)
        throw new FsError('NO_ACCESS', { message: 'There is no file to save to. Open one first.' });
      const [isFunction, shown] = [typeof next === 'function', state.value];
      const value = isFunction ? (next as (current: T) => T)(shown) : (next as T);
      toJson('value', value);
      if (isFunction) unsaved.push(next as (current: T) => T);
      else unsaved.push(isRead ? () => value : beforeReading(value, shown, path));
      show({ value });
      return await (nextWrite ??= askBeforeLeaving(inTurn(path, () => write(fs, path))));
    } catch (error) {
      show(errorState(error));
      return false;
    }
  }

  function subscribe(onChange: () => void) {
    if (!fs || path === null) return () => {};
    listeners.add(onChange);
    let isWaiting = false;
    const refresh = () => {
      if (isWaiting) return;
      isWaiting = true;
      void inTurn(path, () => {
        isWaiting = false;
        return read(fs, path);
      });
    };
    let stopWatching: (() => void) | undefined;
    try {
      stopWatching = fs.watch(path, refresh);
      refresh();
    } catch (error) {
      show({ status: 'error', ...errorState(error) });
    }
    return () => {
      listeners.delete(onChange);
      stopWatching?.();
    };
  }

  return { subscribe, get: () => state, getInitial: () => first, set };
}
