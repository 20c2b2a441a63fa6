import { openDB, unwrap } from 'idb';
import { checkFs, checkOptions } from '../../base/arguments.js';
import { isBlob, isBuffer, isBytes } from '../../fs/bytes.js';
import { FsError, hasCode, toFsError } from '../../base/errors.js';
import { paths } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { toSettings, type ICreateFsProps, type StoredEntry } from './database.js';

export interface CopyToFsOptions extends ICreateFsProps {
  /** Where the old root goes. Default `/`. */
  path?: string | undefined;
  /** Replace files that exist already. By default they are skipped, so a second call resumes. */
  overwrite?: boolean | undefined;
}

export interface CopyToFsResult {
  copied: number;
  skipped: number;
  /** By their path in the old database. */
  failed: { path: string; reason: string }[];
}

async function openExisting(name: string, storeName: string) {
  const missing = new FsError('NOT_FOUND', {
    message: `There is no indexeddb-fs database "${name}" with a store "${storeName}".`,
  });
  let isNew = false;
  const db = await openDB(name, undefined, {
    upgrade(_db, _from, _to, tx) {
      isNew = true;
      // The transaction is aborted on purpose, so that no empty database is created. Its rejection
      // is expected.
      tx.done.catch(() => {});
      unwrap(tx).abort();
    },
  }).catch((error: unknown) => {
    throw isNew ? missing : toFsError(error);
  });
  if (db.objectStoreNames.contains(storeName)) return db;
  db.close();
  throw missing;
}

function store(fs: Fs, path: string, data: unknown, overwrite: boolean) {
  const isContent = typeof data === 'string' || isBlob(data) || isBytes(data) || isBuffer(data);
  return isContent
    ? fs.writeFile(path, data, { overwrite })
    : fs.writeJson(path, data, { overwrite });
}

/**
 * Copies an indexeddb-fs database into an `Fs`, and leaves the database as it is. Text, bytes and
 * Blobs become the file's content, and other data becomes JSON.
 */
export async function copyToFs(fs: Fs, options: CopyToFsOptions = {}): Promise<CopyToFsResult> {
  checkFs('fs', fs);
  const { path: target = '/', overwrite = false } = checkOptions(options);
  const { databaseName, objectStoreName, rootDirectoryName: root } = toSettings(options);
  const base = paths.normalize(target);
  const result: CopyToFsResult = { copied: 0, skipped: 0, failed: [] };
  const db = await openExisting(databaseName, objectStoreName);
  try {
    for (const path of (await db.getAllKeys(
      objectStoreName,
      IDBKeyRange.bound(`${root}/`, `${root}0`, true, true),
    )) as string[]) {
      const entry = (await db.get(objectStoreName, path)) as StoredEntry | undefined;
      try {
        // indexeddb-fs treats `.` and `..` as ordinary names, but an `Fs` would resolve them to
        // another path.
        if (/\/\.\.?(\/|$)/.test(path))
          throw new FsError('INVALID_PATH', { message: 'A name is "." or "..".' });
        const to = paths.join(base, path.slice(root.length));
        if (entry?.type === 'directory') await fs.mkdir(to);
        else if (entry) {
          await store(fs, to, entry.data, overwrite);
          result.copied++;
        }
      } catch (error) {
        if (hasCode(error, 'ALREADY_EXISTS')) result.skipped++;
        else if (
          hasCode(error, 'INVALID_ARGUMENT', 'INVALID_PATH', 'NOT_A_FILE', 'NOT_A_DIRECTORY')
        ) {
          result.failed.push({ path, reason: error.message });
        } else throw error;
      }
    }
    return result;
  } finally {
    db.close();
  }
}
