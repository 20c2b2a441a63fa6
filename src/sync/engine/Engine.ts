// Runs rounds over the chat and the files, one at a time among all tabs.
import { isOffline } from '../../base/isOffline.js';
import { FsError, hasCode, throwIfAborted, toFsError } from '../../base/errors.js';
import { webLocks, withLock } from '../../base/locks.js';
import { createPacer } from '../../base/pacer.js';
import type { SyncResult, SyncRunOptions, SyncState } from '../types.js';
import { Blobs } from './Blobs.js';
import { audit, pull, push } from './exchange.js';
import { describeMissing } from './missing.js';
import { planCompaction } from './planCompaction.js';
import type { Remote } from './Remote.js';
import type { Round, Source } from './source.js';

/** How often every file is compared, which finds edits by hand and blobs that the remote has lost. */
const THOROUGH_EVERY_MS = 600_000;

export interface RoundOptions extends SyncRunOptions {
  /** What to do about data that is missing. Without it, a large loss pauses sync. */
  onLoss?: 'apply' | 'restore' | undefined;
  stopsWaiting?: boolean | undefined;
  /** Gets the remote's name, if the round has opened it with no failure. */
  onIdentified?: ((id: string) => void) | undefined;
}

const IDLE = { status: 'idle', error: null, errorCode: null } as const;

/** Without Web Locks, `withLock` takes no signal. */
function waitForTurn(id: string, work: () => Promise<void>, signal: AbortSignal | undefined) {
  return new Promise<void>((resolve, reject) => {
    const onAbort = () => reject(new FsError('ABORTED'));
    signal?.addEventListener('abort', onAbort);
    withLock(`sync:${id}`, () => (signal?.removeEventListener('abort', onAbort), work())).then(
      resolve,
      reject,
    );
  });
}

export class Engine {
  private readonly remote: Remote;
  private readonly sources: [Source, ...Source[]];
  private readonly report: (state: Partial<SyncState>) => void;
  private thoroughAt = 0;
  /** How the last round ended, which an aborted round goes back to. */
  private outcome: Partial<SyncState> = IDLE;
  private readonly uploadedWhileFull = new Set<string>();

  constructor(remote: Remote, sources: [Source, ...Source[]], report: Engine['report']) {
    this.remote = remote;
    this.sources = sources;
    this.report = report;
  }

  async run(options: RoundOptions): Promise<SyncResult> {
    const { signal } = options;
    const result = { pushed: 0, pulled: 0, conflicts: 0 };
    let isWorking = false;
    try {
      await this.locked(signal, () => {
        isWorking = true;
        return this.opened((isKnown) => this.round(isKnown, options, result)).catch(
          async (error: unknown) => {
            if (hasCode(error, 'QUOTA_EXCEEDED')) await this.uploadOnly(options);
            throw error;
          },
        );
      });
      return result;
    } catch (cause) {
      const error = signal?.aborted ? new FsError('ABORTED', { cause }) : toFsError(cause);
      if (error.code !== 'ABORTED') this.fail(error, isWorking && this.remote.files.hasFailed);
      else if (isWorking) this.end(this.waiting() ?? this.outcome);
      throw error;
    }
  }

  async resolve(id: string, choice: 'restore' | 'discard'): Promise<void> {
    const settle = async () => {
      const roundOf = this.rounds({}, { pushed: 0, pulled: 0, conflicts: 0 }, []);
      for (const source of this.sources) {
        if (!(await source.resolve(id, choice, roundOf(source)))) continue;
        await source.local.renewWriter();
        return this.report({ progress: null });
      }
      const message = 'There is no such conflict. It may have been settled on another device.';
      throw new FsError('NOT_FOUND', { message });
    };
    await this.locked(undefined, () => this.opened(settle)).catch((error: unknown) =>
      Promise.reject(toFsError(error)),
    );
  }

  private async round(isKnown: boolean, options: RoundOptions, result: SyncResult) {
    const { remote, sources } = this;
    const problems: FsError[] = [];
    const isThorough = !isKnown || Math.abs(Date.now() - this.thoroughAt) > THOROUGH_EVERY_MS;
    const surveys = await this.survey(isThorough, options.onLoss);
    if (!surveys) return;
    const { state } = sources[0].local;
    const keys = { ...state.keys };
    // Nothing in memory is ahead of storage yet, so being offline does not cost a full survey.
    const failure = await remote.open(keys).catch(toFsError);
    if (failure) return failure;
    state.keys = keys;
    const roundOf = this.rounds(options, result, problems);
    const jobs = [...surveys].map(([source, docs]) => ({ source, docs, round: roundOf(source) }));
    // All is fetched before anything is sent, so that a full remote holds up no arrival.
    const hasLostPacks = new Set<Source>();
    for (const { source, round } of jobs) {
      if (await pull(source, round)) hasLostPacks.add(source);
      if (source.local.state.needsAudit) await audit(source, round);
    }
    for (const { source, docs, round } of jobs)
      await this.send(source, round, docs, isThorough || hasLostPacks.has(source), options);
    if (isThorough) this.thoroughAt = Date.now();
    const waiting = this.waiting();
    if (!problems.length && !waiting) state.lastSyncedAt = Date.now();
    for (const { local } of sources) await local.renewWriter();
    const unsent = sources.flatMap(({ local }) =>
      [...local.unfinished].filter((doc) => local.heads.get(doc)?.hasUnsent),
    );
    const counts = { pending: unsent.length, lastSyncedAt: state.lastSyncedAt ?? null };
    this.uploadedWhileFull.clear();
    if (problems[0]) throw (this.report(counts), problems[0]);
    options.onIdentified?.(await remote.identify());
    this.end(waiting ?? IDLE, counts);
    return undefined;
  }

  /** Sends this device's changes after a round that ran out of space. */
  private async uploadOnly(options: RoundOptions): Promise<void> {
    const { sources, remote } = this;
    for (const { local } of sources) local.whenFull = 'go on';
    try {
      const { uploadOnly } = await import('./uploadOnly.js');
      await this.opened(async () => {
        const surveys = await this.survey(true, options.onLoss);
        await remote.open({ ...sources[0].local.state.keys });
        const roundOf = this.rounds(options, { pushed: 0, pulled: 0, conflicts: 0 }, []);
        for (const [source, docs] of surveys ?? [])
          await uploadOnly(source, roundOf(source), docs, this.uploadedWhileFull);
      });
    } catch {
      // The caller reports the lack of space, which is what the user must see to.
    }
    for (const { local } of sources) {
      local.whenFull = 'fail';
      local.forget();
    }
  }

  private waiting(): Partial<SyncState> | undefined {
    const error = describeMissing(this.sources, this.remote);
    return error ? { status: 'waiting', error, errorCode: 'NOT_FOUND' } : undefined;
  }

  private end(outcome: Partial<SyncState>, counts?: Partial<SyncState>): void {
    this.outcome = outcome;
    this.report({ ...outcome, ...counts, progress: null });
  }

  private fail(error: FsError, isOfRemote: boolean): void {
    const isOutOfReach = (isOfRemote || isOffline()) && hasCode(error, 'NO_ACCESS', 'UNKNOWN');
    this.end({
      status: isOutOfReach ? 'offline' : 'error',
      error: error.message,
      errorCode: error.code,
    });
  }

  /** Runs `work` alone among all tabs. */
  private locked(signal: AbortSignal | undefined, work: () => Promise<void>): Promise<void> {
    const take = async ([source, ...rest]: Source[]): Promise<void> => {
      throwIfAborted(signal);
      if (!source) {
        Object.assign(this.remote.files, { signal, hasFailed: false });
        return work();
      }
      await source.local.refuseNewVault();
      const { id } = await source.local.peek();
      const next = () => take(rest);
      return webLocks()
        ? withLock(`sync:${id}`, next, 'exclusive', {
            isKept: true,
            signal: signal ?? new AbortController().signal,
          })
        : waitForTurn(id, next, signal);
    };
    return take(this.sources);
  }

  /**
   * `work` is told whether memory still agrees with storage. If it throws, memory is dropped. An
   * error that it returns is thrown with memory kept.
   */
  private async opened(work: (isKnown: boolean) => Promise<FsError | void>): Promise<void> {
    const { sources } = this;
    let failure;
    try {
      let isKnown = true;
      // One at a time, since a source that was still opening would undo the `forget` below.
      for (const { local } of sources) isKnown = (await local.open()) && isKnown;
      if (!isKnown) this.thoroughAt = 0;
      failure = await work(isKnown);
    } catch (error) {
      for (const { local } of sources) local.forget();
      throw error;
    }
    if (failure) throw failure;
  }

  /** The docs of each source that need a visit, or `undefined` if sync must pause. */
  private async survey(isThorough: boolean, onLoss: RoundOptions['onLoss']) {
    const surveys = new Map<Source, string[]>();
    const losses: string[] = [];
    let pending = 0;
    for (const source of this.sources) {
      let survey = await source.survey(isThorough);
      while (survey.loss ? onLoss === 'restore' : survey.mustRestore) {
        await source.restoreMissing();
        survey = await source.survey(true);
      }
      if (survey.loss && onLoss !== 'apply') losses.push(survey.loss);
      surveys.set(source, survey.docs);
      pending += survey.pending;
    }
    const counts = { pending, lastSyncedAt: this.sources[0].local.state.lastSyncedAt ?? null };
    if (!losses.length) return (this.report({ ...counts, status: 'syncing' }), surveys);
    const error = `${losses.join(' and ')} are missing from this device. Restore them from the remote, or delete them on every device.`;
    this.end({ status: 'paused', error, errorCode: 'NOT_FOUND' }, counts);
    return undefined;
  }

  private rounds({ signal, stopsWaiting }: RoundOptions, result: SyncResult, problems: FsError[]) {
    const { remote } = this;
    const pace = createPacer(signal);
    const progress = { done: 0, total: 0 };
    let reportedAt = 0;
    const advance = (done: number, added = 0) => {
      progress.done += done;
      progress.total += added;
      if (!progress.total || (!added && performance.now() - reportedAt < 100)) return;
      reportedAt = performance.now();
      this.report({ progress: { ...progress } });
    };
    return ({ series, local }: Source): Round => ({
      remote,
      blobs: new Blobs(remote, series, local, signal),
      pace,
      result,
      problems,
      stopsWaiting,
      advance,
    });
  }

  private async send(
    source: Source,
    round: Round,
    docs: string[],
    checksBlobs: boolean,
    options: RoundOptions,
  ) {
    const { local } = source;
    await push(source, round, docs);
    // The visits have found a conversation that was repaired or restored, and must be fetched again.
    if (local.state.needsAudit) {
      await audit(source, round);
      await push(source, round, []);
    }
    const plan = !round.problems.length && planCompaction(source, round, !!options.compact);
    if (plan) await (await import('./compact.js')).compact(source, round, plan);
    if (checksBlobs)
      for (const { doc, hasBlobs } of [...local.heads.values()])
        if (hasBlobs) await source.replenish(doc, round);
    await round.blobs.bundles.flush();
  }
}
