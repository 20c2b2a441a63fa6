// The database that the indexeddb-fs package keeps: one store of records, indexed by directory.
import { openDB, type IDBPDatabase, type IDBPObjectStore } from 'idb';

interface BaseEntry {
  name: string;
  fullPath: string;
  directory: string;
  createdAt: number;
}

export interface IFileEntry<TData = unknown> extends BaseEntry {
  type: 'file';
  data: TData;
}

export interface IDirectoryEntry extends BaseEntry {
  type: 'directory';
  isRoot: boolean;
}

export type StoredEntry = IFileEntry<unknown> | IDirectoryEntry;

export interface ICreateFsProps {
  databaseName?: string;
  databaseVersion?: number;
  objectStoreName?: string;
  rootDirectoryName?: string;
}

export type Settings = Required<ICreateFsProps>;
export type Records = IDBPObjectStore<unknown, [string], string, 'readwrite'>;

export function toSettings({
  databaseName = 'indexeddb-fs',
  databaseVersion = 1,
  objectStoreName = 'files',
  rootDirectoryName = 'root',
}: ICreateFsProps = {}): Settings {
  const fits = (name: unknown, least: number, most: number) =>
    typeof name === 'string' &&
    /^[\w.-]*$/.test(name) &&
    name.length >= least &&
    name.length <= most;
  const problems = [
    !fits(databaseName, 4, 50) && 'databaseName must be 4 to 50 letters, digits, _, . or -',
    !fits(objectStoreName, 1, 20) && 'objectStoreName must be 1 to 20 letters, digits, _, . or -',
    !fits(rootDirectoryName, 1, 20) &&
      'rootDirectoryName must be 1 to 20 letters, digits, _, . or -',
    !(Number.isInteger(databaseVersion) && databaseVersion >= 1 && databaseVersion <= 100) &&
      'databaseVersion must be an integer from 1 to 100',
  ].filter(Boolean);
  if (problems.length)
    throw new Error(`Props passed to createFS function are invalid:\n${problems.join('\n')}`);
  return { databaseName, databaseVersion, objectStoreName, rootDirectoryName };
}

/** Returns a function that runs work in one transaction, and resolves once that has committed. */
export function createRunner({ databaseName, databaseVersion, objectStoreName }: Settings) {
  let opening: Promise<IDBPDatabase> | undefined;

  async function open() {
    const forget = () => (opening = undefined);
    const db = await openDB(databaseName, databaseVersion, {
      upgrade(made) {
        if (made.objectStoreNames.contains(objectStoreName)) return;
        made
          .createObjectStore(objectStoreName, { keyPath: 'fullPath' })
          .createIndex('directory', 'directory');
      },
      blocking() {
        db.close();
        forget();
      },
      terminated: forget,
    });
    return db;
  }

  const begin = async () => (await (opening ??= open())).transaction(objectStoreName, 'readwrite');

  return async <T>(work: (records: Records) => Promise<T>): Promise<T> => {
    // A connection that failed to open, or that the browser closed, gets one more try.
    const tx = await begin().catch(() => ((opening = undefined), begin()));
    const [result] = await Promise.all([work(tx.store), tx.done]);
    return result;
  };
}
