import { openDB, type IDBPDatabase } from 'idb';

const FORMAT = 1;

let opening: Promise<IDBPDatabase> | undefined;

/**
 * Opens the IndexedDB database for version stamps and recent handles, which keeps them out of the
 * user's folder.
 */
export function handlesDatabase(): Promise<IDBPDatabase> {
  const forget = () => (opening = undefined);
  return (opening ??= (async () => {
    const db = await openDB('cubbyfs:handles', FORMAT, {
      upgrade(created) {
        created.createObjectStore('stamps');
        created.createObjectStore('recents');
      },
    });
    db.onversionchange = db.onclose = () => {
      db.close();
      void forget();
    };
    return db;
  })().catch((error: unknown) => {
    void forget();
    throw error;
  }));
}
