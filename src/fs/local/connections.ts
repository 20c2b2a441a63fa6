// The database that holds the secrets of sync's remembered connections. Each row has a file of the
// same name in the app's storage. Signing out erases them too, which is why this is not in `sync`.
import { openDB, type IDBPDatabase } from 'idb';
import { withLock } from '../../base/locks.js';
import { entriesIn } from '../directories.js';
import type { Fs } from '../types.js';

export const STORE = 'connections';

/** Runs `work` alone among all tabs. */
export function withDatabase<T>(work: (db: IDBPDatabase) => Promise<T>): Promise<T> {
  return withLock('connections', async () => {
    const db = await openDB('cubbyfs:connections', 1, {
      upgrade: (created) => void created.createObjectStore(STORE),
    });
    return work(db).finally(() => db.close());
  });
}

/** A file with no row is another browser's, or came with a copy of the storage. */
export async function ownIds(db: IDBPDatabase, fs: Fs, folder: string): Promise<string[]> {
  const ids = await db.getAllKeys(STORE);
  return (await entriesIn(fs, folder)).flatMap(({ name }) => (ids.includes(name) ? name : []));
}

export async function erase(db: IDBPDatabase, fs: Fs, folder: string, ids: string[]) {
  for (const id of ids) {
    await db.delete(STORE, id);
    await fs.rm(`${folder}/${id}`, { force: true });
  }
}

export const forget = (fs: Fs, folder: string): Promise<void> =>
  withDatabase(async (db) => erase(db, fs, folder, await ownIds(db, fs, folder)));
