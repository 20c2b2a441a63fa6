import type { Bytes } from '../../fs/driver.js';
import { noteWaiting, onFreeze } from '../../base/freezing.js';
import { childOf } from '../../fs/paths.js';
import { childKeys, entryKey, STORES, type Row } from './schema.js';

/** Rows hold up to 8 KB of content each, so a large directory is read a part at a time. */
const LIST_ROWS = 1000;

export const resultOf = <T>(request: IDBRequest): Promise<T> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result as T);
    request.onerror = () => reject(request.error ?? new Error('The request failed'));
  });

/** One IndexedDB transaction. Rows are fetched once, and writes are sent without waiting. */
export class Transaction {
  /** Counts writes, to tell whether work that failed left anything to roll back. */
  writeCount = 0;
  /** The page was frozen meanwhile, so work that failed or was rolled back should run again. */
  wasFrozen = false;
  /** Returns the reason if it was rolled back, and nothing if it committed. */
  readonly outcome: Promise<DOMException | undefined>;
  private readonly native: IDBTransaction;
  private readonly entries: IDBObjectStore;
  private readonly rows = new Map<string, Promise<Row | undefined>>();
  /** The first row or name to arrive shows that no other tab is in the way. All long work starts with one. */
  private readonly endWaiting: () => void;

  /** Without `durability`, it only reads. */
  constructor(db: IDBDatabase, durability?: IDBTransactionDurability) {
    const native = durability
      ? db.transaction(STORES, 'readwrite', { durability })
      : db.transaction(STORES);
    this.native = native;
    this.entries = native.objectStore('entries');
    // An open transaction of a frozen tab would hold up every other tab.
    const stopListening = onFreeze(() => {
      this.wasFrozen = true;
      this.end('abort');
    });
    this.endWaiting = noteWaiting(`the IndexedDB database "${db.name}"`);
    this.outcome = new Promise((resolve) => {
      const onEnd = ({ type }: Event) => {
        stopListening();
        this.endWaiting();
        db.removeEventListener('close', onEnd);
        if (type === 'complete') resolve(undefined);
        else resolve(native.error ?? new DOMException('The transaction was aborted', 'AbortError'));
      };
      native.oncomplete = native.onabort = onEnd;
      // A transaction that begins just as Chromium clears the site's data gets no event of its own,
      // and nor do its requests. Only its connection is told.
      db.addEventListener('close', onEnd);
    });
  }

  /** Gives the result of `work`, or fails as soon as the transaction is known to be rolled back. */
  whileAlive<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject);
      void this.outcome.then((rollback) => rollback && reject(rollback));
    });
  }

  get blocks(): IDBObjectStore {
    return this.native.objectStore('blocks');
  }

  getRow(path: string): Promise<Row | undefined> {
    let row = this.rows.get(path);
    if (!row) {
      row = resultOf(this.entries.get(entryKey(path)));
      // A row fetched ahead may never be awaited; its failure shows in `outcome`.
      row.then(this.endWaiting, () => {});
      this.rows.set(path, row);
    }
    return row;
  }

  setRow(path: string, row: Row | undefined): void {
    this.writeCount++;
    if (row) this.entries.put(row, entryKey(path));
    else this.entries.delete(entryKey(path));
    this.rows.set(path, Promise.resolve(row));
  }

  /** In order, from the first that comes after the name `after`. */
  async childNames(path: string, after?: string, count?: number): Promise<string[]> {
    const keys = await resultOf<string[]>(this.entries.getAllKeys(childKeys(path, after), count));
    this.endWaiting();
    return keys.map((key) => key.slice(path.length + 1));
  }

  async *children(path: string): AsyncGenerator<[path: string, row: Row][], void> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const [names, rows]: [string[], Row[]] = await Promise.all([
        this.childNames(path, after, LIST_ROWS),
        resultOf<Row[]>(this.entries.getAll(childKeys(path, after), LIST_ROWS)),
      ]);
      yield names.map((name, index) => [childOf(path, name), rows[index] as Row]);
      after = names[LIST_ROWS - 1];
    }
  }

  putBlock(key: IDBValidKey, value: Bytes | number): void {
    this.writeCount++;
    this.blocks.put(value, key);
  }

  deleteBlocks(keys: IDBValidKey | IDBKeyRange): void {
    this.writeCount++;
    this.blocks.delete(keys);
  }

  /** Ends the transaction now, which saves the round trip of waiting for its last request. */
  end(how: 'commit' | 'abort'): void {
    try {
      this.native[how]();
    } catch {
      // It has ended already, and `outcome` says how.
    }
  }
}
