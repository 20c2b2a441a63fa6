// Every call to the remote goes through here, so that each has a time-out and obeys the signal.
import { FsError, hasCode, movedError, throwIfAborted, toFsError } from '../../base/errors.js';
import { entriesIn } from '../../fs/directories.js';
import type { Bytes } from '../../fs/driver.js';
import type { ByteRange, Entry, Fs } from '../../fs/types.js';

const TIMEOUT_MS = 30_000;
/** The time-out grows with the data, for a link as slow as this. */
const SLOWEST_BYTES_PER_MS = 20;
const MAX_PATIENCE = 16;

export class RemoteFiles {
  /** That of the running round. */
  signal: AbortSignal | undefined;
  /** Whether a call of this round has found the remote out of reach, or was refused by it. */
  hasFailed = false;
  /** A call that timed out gets twice as long the next time, since it may only be slow. */
  private readonly patience = new Map<string, number>();
  private readonly fs: Fs;

  constructor(fs: Fs) {
    this.fs = fs;
  }

  list(folder: string): Promise<Entry[]> {
    return this.call(`list ${folder}`, 0, () => entriesIn(this.fs, folder));
  }

  read(path: string, expectedBytes: number, range?: ByteRange): Promise<Bytes> {
    return this.call('read', expectedBytes, () => this.fs.readFile(path, range));
  }

  write(path: string, data: Bytes | string): Promise<Entry> {
    return this.call('write', data.length, (signal) => this.fs.writeFile(path, data, { signal }));
  }

  remove(path: string): Promise<void> {
    return this.call('remove', 0, () => this.fs.rm(path, { force: true }));
  }

  /** A call that is given up may still take effect. That is safe, as no remote file ever changes. */
  private async call<T>(kind: string, bytes: number, work: (signal: AbortSignal) => Promise<T>) {
    const { signal, patience } = this;
    throwIfAborted(signal);
    const own = new AbortController();
    const stopped = new Promise<never>((_, reject) =>
      own.signal.addEventListener('abort', () => reject(own.signal.reason as FsError)),
    );
    const onAbort = () => own.abort(new FsError('ABORTED'));
    const [factor, startedAt] = [patience.get(kind) ?? 1, performance.now()];
    const timer = setTimeout(
      () => {
        patience.set(kind, Math.min(factor * 2, MAX_PATIENCE));
        own.abort(new FsError('NO_ACCESS', { message: 'The remote did not answer in time.' }));
      },
      (TIMEOUT_MS + bytes / SLOWEST_BYTES_PER_MS) * factor,
    );
    signal?.addEventListener('abort', onAbort);
    try {
      const result = await Promise.race([stopped, work(own.signal)]);
      if (performance.now() - startedAt < TIMEOUT_MS) patience.delete(kind);
      return result;
    } catch (cause) {
      const error = toFsError(cause);
      this.hasFailed ||= hasCode(error, 'NO_ACCESS', 'UNKNOWN', 'PERMISSION_DENIED');
      // Which of its files the remote was asked for is of no use to the user, unless that is damaged.
      throw error.code === 'CORRUPT' ? error : movedError(error, undefined);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', onAbort);
    }
  }
}
