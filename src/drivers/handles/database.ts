import { openDB, type IDBPDatabase } from 'idb';

const FORMAT = 1;

let opening: Promise<IDBPDatabase> | undefined;

/**
 * Opens the IndexedDB database for version stamps and recent handles, which keeps them out of the
 * user's folder.
 */
function open(): Promise<IDBPDatabase> {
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

/** Fails if the browser closes the database, since it may then never answer what `work` asked. */
export async function withHandlesDatabase<T>(work: (db: IDBPDatabase) => Promise<T>): Promise<T> {
  const db = await open();
  return new Promise((resolve, reject) => {
    const onClose = () => reject(new DOMException('The site data was cleared', 'AbortError'));
    work(db)
      .then(resolve, reject)
      .finally(() => db.removeEventListener('close', onClose));
    db.addEventListener('close', onClose);
  });
}
