import { FsError, hasCode, newerFormat } from '../../base/errors.js';
import { noteWaiting } from '../../base/freezing.js';
import { sleep } from '../../base/sleep.js';
import { FORMAT, STORES } from './schema.js';
import { resultOf } from './transaction.js';

export interface ConnectionEvents {
  onCreated(): void;
  /** A database that existed before was opened. */
  onReopened(db: IDBDatabase): void;
  /** The database was deleted, or the browser dropped it. */
  onLost(): void;
}

export interface Connection {
  /** The open database, if there is one. */
  current(): IDBDatabase | undefined;
  open(): Promise<IDBDatabase>;
  /** The next `open` connects again. Running transactions still finish. */
  close(): void;
}

async function connect(name: string, events: ConnectionEvents): Promise<IDBDatabase> {
  const database = `IndexedDB database "${name}"`;
  let isNew = false;
  let db: IDBDatabase;
  try {
    const request = indexedDB.open(name, FORMAT);
    request.onupgradeneeded = () => {
      for (const store of STORES) request.result.createObjectStore(store);
      isNew = true;
    };
    // A tab that is frozen just as it creates the database cannot let go of it.
    db = await resultOf<IDBDatabase>(request).finally(noteWaiting(`the ${database}`));
  } catch (cause) {
    if ((cause as Error).name === 'VersionError') throw newerFormat(undefined, cause);
    if ((cause as Error).name === 'QuotaExceededError') throw cause;
    const message = `The ${database} could not be opened (${String(cause)}). Check that the browser allows site data, then retry.`;
    throw new FsError('NO_ACCESS', { message, cause });
  }
  if (!STORES.every((store) => db.objectStoreNames.contains(store))) {
    db.close();
    const message = `The ${database} belongs to another program. Choose another name.`;
    throw new FsError('UNSUPPORTED', { message });
  }
  if (isNew) events.onCreated();
  else events.onReopened(db);
  return db;
}

export function createConnection(name: string, events: ConnectionEvents): Connection {
  let db: IDBDatabase | undefined;
  let closeCount = 0;
  let hasOpened = false;
  /** The database existed when it was last opened, and no loss has been reported since. */
  let isKnown = false;

  function onLost() {
    isKnown = false;
    events.onLost();
  }

  // A call that fails while site data is cleared closes its connection, which then gets no event.
  // The loss shows only when the database has to be created again.
  function onCreated() {
    events.onCreated();
    if (isKnown) onLost();
  }

  /** While Chromium clears a site's data, it refuses to open a database for a moment. */
  async function reconnect(): Promise<IDBDatabase> {
    for (let delayMs = 20; ; delayMs *= 2) {
      try {
        return await connect(name, { ...events, onCreated });
      } catch (error) {
        if (!hasOpened || !hasCode(error, 'NO_ACCESS') || delayMs > 2000) throw error;
        await sleep(delayMs);
      }
    }
  }

  return {
    current: () => db,
    async open() {
      const closesBefore = closeCount;
      const opened = await reconnect();
      hasOpened = isKnown = true;
      // Letting go at once keeps another tab's upgrade or deletion from hanging.
      opened.onversionchange = opened.onclose = () => {
        opened.close();
        if (db === opened) db = undefined;
        onLost();
      };
      // If `close` was called meanwhile, this connection serves only the calls that waited for it.
      if (closeCount === closesBefore) db = opened;
      else setTimeout(() => opened.close());
      return opened;
    },
    close() {
      closeCount++;
      db?.close();
      db = undefined;
    },
  };
}
