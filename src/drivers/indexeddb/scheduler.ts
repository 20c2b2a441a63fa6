import type { TransactionScope } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { untilResumed } from '../../base/freezing.js';
import type { Connection } from './connection.js';
import { Transaction } from './transaction.js';

interface Job extends TransactionScope {
  work(tx: Transaction): Promise<unknown>;
  resolve(value: unknown): void;
  reject(error: unknown): void;
  isRetry?: boolean;
}

export type Schedule = <T>(
  scope: TransactionScope,
  work: (tx: Transaction) => Promise<T>,
) => Promise<T>;

const MANY_READS = 8;

/** How browsers report a connection that they closed without a word, as iOS does. */
const isConnectionError = (error: unknown) =>
  !(error instanceof FsError) &&
  ['InvalidStateError', 'UnknownError', 'AbortError'].includes((error as Error | null)?.name ?? '');

/**
 * Runs jobs in call order. Those issued together, or while a write is committing, share one
 * transaction, because the number of transactions is most of IndexedDB's cost.
 */
export function createScheduler(
  connection: Connection,
  durability: IDBTransactionDurability,
): Schedule {
  let waiting: Job[] = [];
  let isRunning = false;

  function begin(write: boolean): Transaction | Promise<Transaction> {
    const resumed = untilResumed();
    if (resumed) return resumed.then(() => begin(write));
    const start = (db: IDBDatabase) => new Transaction(db, write ? durability : undefined);
    try {
      const db = connection.current();
      if (db) return start(db);
    } catch {
      // The connection was closed under us. If a new one fails too, that error is reported.
      connection.close();
    }
    return connection.open().then(start);
  }

  /** Nothing of the job was committed, so it is safe to run once more on a new connection. */
  function fail(job: Job, error: unknown): Promise<void> | undefined {
    if (job.isRetry || !isConnectionError(error)) return void job.reject(error);
    connection.close();
    return run([{ ...job, isRetry: true }]);
  }

  async function runWrites(tx: Transaction, jobs: Job[]) {
    const [first] = jobs as [Job];
    const settles: (() => unknown)[] = [];
    let failure: unknown;
    for (const job of jobs) {
      const writesBefore = tx.writeCount;
      try {
        const value = await tx.whileAlive(job.work(tx));
        settles.push(() => job.resolve(value));
      } catch (error) {
        if (tx.writeCount === writesBefore && error instanceof FsError) {
          settles.push(() => job.reject(error));
          continue;
        }
        failure = error;
        break;
      }
    }
    const isComplete = settles.length === jobs.length;
    tx.end(isComplete ? 'commit' : 'abort');
    const rollback = await tx.outcome;
    if (isComplete && !rollback) for (const settle of settles) settle();
    else if (tx.wasFrozen && rollback) await run(jobs);
    else if (jobs.length > 1) {
      // One job's failure must not fail the others, so the group is split in half until the failing
      // job runs alone.
      await run(jobs.slice(0, jobs.length >> 1));
      await run(jobs.slice(jobs.length >> 1));
    } else {
      const reason = isComplete || rollback?.name === 'QuotaExceededError' ? rollback : failure;
      // Without a rollback some of the job may be stored, and running it again could double that.
      await (rollback ? fail(first, reason) : first.reject(reason));
    }
  }

  async function run(jobs: Job[]): Promise<void> {
    const write = jobs.some((job) => job.write);
    let tx: Transaction;
    try {
      tx = await begin(write);
      // The rows that the writes will need are all fetched in one round trip.
      for (const path of write ? jobs.flatMap((job) => job.paths) : [])
        if (path !== '/') void tx.getRow(path);
    } catch (error) {
      for (const job of jobs) job.reject(error);
      return;
    }
    if (write) return runWrites(tx, jobs);
    // Read-only jobs resolve without waiting for the commit. IndexedDB already orders later writes
    // after them.
    const reads = jobs.map((job) =>
      tx.whileAlive(job.work(tx)).then(
        (value) => job.resolve(value),
        (error: unknown) => {
          if (tx.wasFrozen) return enqueue(job);
          if (job.isRetry || !isConnectionError(error)) return job.reject(error);
          connection.close();
          enqueue({ ...job, isRetry: true });
        },
      ),
    );
    // Answers come one at a time, so the next step of each caller would get a transaction of its own.
    if (jobs.length >= MANY_READS) await Promise.all(reads);
  }

  async function drain() {
    while (waiting.length) {
      const jobs = waiting;
      waiting = [];
      await run(jobs);
    }
    isRunning = false;
  }

  function enqueue(job: Job) {
    waiting.push(job);
    if (!isRunning) void Promise.resolve().then(drain);
    isRunning = true;
  }

  return <T>({ write, paths }: TransactionScope, work: (tx: Transaction) => Promise<T>) =>
    new Promise<T>((resolve, reject) => enqueue({ write, paths, work, resolve, reject }));
}
