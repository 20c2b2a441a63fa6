import type { ByteStream, Driver } from './driver.js';
import { createQueue, withLock } from '../base/locks.js';
import { transactionalFs } from './transactionalFs.js';
import type { Fs } from './types.js';

/**
 * Makes an `Fs` of a driver, adding path checks, parent creation, MIME types, locking, change
 * events and error mapping. Nothing is opened until the first call.
 */
export function createFs<Body = ByteStream>(driver: Driver<Body>): Fs;
export function createFs(driver: Driver<unknown>): Fs {
  if ('transact' in driver) return transactionalFs(driver);
  const enqueue = createQueue();
  const { place, capabilities = {} } = driver;
  return transactionalFs<unknown>({
    place,
    capabilities,
    stage: async (stream, path) => driver.stage?.(stream, path) ?? stream,
    discard: async (body) => driver.discard?.(body),
    watch: (path, report) => driver.watch?.(path, report) ?? (() => {}),
    close: async () => driver.close?.(),
    transact({ write }, work) {
      const run = () => work(driver);
      if (!write) return run();
      if (place === undefined) return enqueue(driver, run);
      return withLock(place, run, 'exclusive', { isKept: true });
    },
  });
}
