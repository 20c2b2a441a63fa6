// A handle tells only a file's size and time, and that time may be as coarse as two seconds. So
// each of our writes also leaves a random stamp, which makes its version unlike any other.
import { uniqueId } from '../../base/ids.js';
import { withHandlesDatabase } from './database.js';

/**
 * Stamps that could not be stored in IndexedDB. They still tell apart the writes of this thread.
 */
const unsaved = /* @__PURE__ */ new Map<string, string>();

/** `state` separates folders that have the same name, and so the same `place`. */
export const stampKey = (place: string, path: string, state: string): string =>
  `${place}\0${path}/\0${state}`;

export async function readStamps(keys: string[]): Promise<string[]> {
  let saved: unknown[] = [];
  try {
    [saved] = await withHandlesDatabase((db) => {
      const { store, done } = db.transaction('stamps');
      return Promise.all([Promise.all(keys.map((key) => store.get(key))), done]);
    });
  } catch {
    // Files stay readable without IndexedDB; versions then rest on size and time.
  }
  return keys.map((key, index) => unsaved.get(key) ?? (saved[index] as string | undefined) ?? '');
}

export async function renewStamp(key: string, oldKey = key): Promise<string> {
  const stamp = uniqueId();
  unsaved.delete(oldKey);
  try {
    await withHandlesDatabase((db) => {
      const { store, done } = db.transaction('stamps', 'readwrite', { durability: 'relaxed' });
      return Promise.all([oldKey !== key && store.delete(oldKey), store.put(stamp, key), done]);
    });
  } catch {
    // The file is already written, so this must not fail the write.
    unsaved.set(key, stamp);
  }
  return stamp;
}

/** Drops the stamps of `path` and all below it. */
export async function dropStamps(place: string, path: string): Promise<void> {
  const prefix = `${place}\0${path}`;
  for (const key of unsaved.keys()) if (key.startsWith(`${prefix}/`)) unsaved.delete(key);
  try {
    // "0" is the character after "/".
    const keys = IDBKeyRange.bound(`${prefix}/`, `${prefix}0`, false, true);
    await withHandlesDatabase((db) => db.delete('stamps', keys));
  } catch {
    // A stamp that is left behind only takes a few bytes.
  }
}
