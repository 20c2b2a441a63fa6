import { Listeners } from '../../base/Listeners.js';
import { checkOptional, checkOptions, checkString, invalidArgument } from '../../base/arguments.js';
import type { Bytes, TransactionalDriver } from '../../fs/driver.js';
import { transactionalFs } from '../../fs/transactionalFs.js';
import type { Change, Fs } from '../../fs/types.js';
import { withUploadLock } from '../../fs/uploadLocks.js';
import { persistAfter } from '../persistence.js';
import { discardUpload, freeOrphanedUploads, stageUpload, type Upload } from './blocks.js';
import { createConnection } from './connection.js';
import { createScheduler } from './scheduler.js';
import { storeIn } from './store.js';

export interface IndexedDbFsOptions {
  /** The database's name. Default `cubbyfs`. */
  name?: string | undefined;
  /**
   * With `strict`, a write also waits for the disk, and so survives a power cut. With the default,
   * `relaxed`, it survives its tab and the browser.
   */
  durability?: 'default' | 'relaxed' | 'strict' | undefined;
  /** Asks the browser not to evict the origin's data, once, after the first write. Default `true`. */
  persist?: boolean | undefined;
}

export function indexedDbDriver(
  options: IndexedDbFsOptions = {},
  onCreated = () => {},
): TransactionalDriver<Upload | Bytes> {
  const { name = 'cubbyfs', durability = 'relaxed', persist = true } = checkOptions(options);
  checkString('name', name);
  checkOptional('persist', persist, 'boolean');
  if (!['default', 'relaxed', 'strict'].includes(durability)) {
    throw invalidArgument('durability', 'relaxed, strict or default', durability);
  }
  const reporters = new Listeners<Change>();
  const connection = createConnection(name, {
    onCreated,
    onReopened(db) {
      // This waits, so that the calls that opened the database go first. If it fails, the next
      // opening tries again.
      setTimeout(
        () => void freeOrphanedUploads(schedule, () => connection.current() === db).catch(() => {}),
      );
    },
    onLost: () => reporters.emit({ type: 'remove', path: '/' }),
  });
  const schedule = createScheduler(connection, durability);

  return {
    place: `indexeddb:${name}`,
    capabilities: { atomicBatch: true, atomicRename: true, cheapAppend: true, metadata: true },
    transact(scope, work) {
      const result = schedule(scope, (tx) => work(storeIn(tx, schedule)));
      return persist && scope.write ? persistAfter(result) : result;
    },
    stage: (stream) => withUploadLock((id) => stageUpload(schedule, stream, id)),
    async discard(staged) {
      if ('body' in staged) await discardUpload(schedule, staged);
    },
    watch: (_path, report) => reporters.subscribe(report),
    close: async () => connection.close(),
  };
}

/** A file system in an IndexedDB database, which is opened by the first call. */
export function indexedDbFs(options?: IndexedDbFsOptions): Fs {
  return transactionalFs(indexedDbDriver(options));
}
