// Runs rounds over the chat and the files, one at a time among all tabs.
import { FsError, hasCode, throwIfAborted, toFsError, withoutPath } from '../../base/errors.js';
import { createQueue, webLocks, withLock } from '../../base/locks.js';
import { createPacer } from '../../base/pacer.js';
import type { SyncResult, SyncRunOptions, SyncState } from '../types.js';
import { Blobs } from './Blobs.js';
import { audit, pull, push } from './exchange.js';
import { planCompaction } from './planCompaction.js';
import type { Remote } from './Remote.js';
import type { Round, Source } from './source.js';

/** How often every file is compared, which finds edits by hand and blobs that the remote has lost. */
const THOROUGH_EVERY_MS = 600_000;

export interface RoundOptions extends SyncRunOptions {
  /** What to do about data that is missing. Without it, a large loss pauses sync. */
  onLoss?: 'apply' | 'restore' | undefined;
}

const inTurn = /* @__PURE__ */ createQueue();

export class Engine {
  private readonly remote: Remote;
  private readonly sources: [Source, ...Source[]];
  private readonly report: (state: Partial<SyncState>) => void;
  private thoroughAt = 0;

  constructor(remote: Remote, sources: [Source, ...Source[]], report: Engine['report']) {
    this.remote = remote;
    this.sources = sources;
    this.report = report;
  }

  async run(options: RoundOptions): Promise<SyncResult> {
    const result = { pushed: 0, pulled: 0, conflicts: 0 };
    let isReached = true;
    try {
      await this.locked(
        options.signal,
        async (isKnown) => {
          const problems: FsError[] = [];
          const isThorough = !isKnown || Math.abs(Date.now() - this.thoroughAt) > THOROUGH_EVERY_MS;
          const surveys = await this.survey(isThorough, options.onLoss);
          if (!surveys) return;
          this.report({ status: 'syncing' });
          const { state } = this.sources[0].local;
          const keys = { ...state.keys };
          await this.remote.open(keys).catch((error: unknown) => {
            isReached = false;
            throw error;
          });
          state.keys = keys;
          const roundOf = this.rounds(options.signal, result, problems);
          for (const [source, docs] of surveys)
            await this.exchange(source, roundOf(source), docs, isThorough, options);
          if (isThorough) this.thoroughAt = Date.now();
          const lastSyncedAt = problems.length
            ? state.lastSyncedAt
            : (state.lastSyncedAt = Date.now());
          for (const { local } of this.sources) await local.renewWriter();
          const unsent = this.sources.flatMap(({ local }) =>
            [...local.unfinished].filter((doc) => local.heads.get(doc)?.hasUnsent),
          );
          this.report({ pending: unsent.length, lastSyncedAt: lastSyncedAt ?? null });
          if (problems[0]) throw problems[0];
          this.report({ status: 'idle', progress: null, error: null, errorCode: null });
        },
        () => isReached,
      );
      return result;
    } catch (cause) {
      const error = options.signal?.aborted ? new FsError('ABORTED', { cause }) : toFsError(cause);
      const isOffline =
        (globalThis as { navigator?: Navigator }).navigator?.onLine === false
          ? hasCode(error, 'NO_ACCESS', 'UNKNOWN')
          : !isReached && hasCode(error, 'NO_ACCESS', 'UNKNOWN');
      // Which of its files an unreachable remote was asked for is of no use to the user.
      const hasNoAccess = !isReached && hasCode(error, 'NO_ACCESS', 'UNKNOWN', 'PERMISSION_DENIED');
      const sentence = hasNoAccess ? withoutPath(error) : error.message;
      const failure = { error: sentence, errorCode: error.code };
      if (error.code === 'ABORTED') this.report({ status: 'idle', progress: null });
      else this.report({ status: isOffline ? 'offline' : 'error', progress: null, ...failure });
      throw error;
    }
  }

  async resolve(id: string, choice: 'restore' | 'discard'): Promise<void> {
    await this.locked(undefined, async () => {
      const roundOf = this.rounds(undefined, { pushed: 0, pulled: 0, conflicts: 0 }, []);
      for (const source of this.sources) {
        if (!(await source.resolve(id, choice, roundOf(source)))) continue;
        await source.local.renewWriter();
        return this.report({ progress: null });
      }
      const message = 'There is no such conflict. It may have been settled on another device.';
      throw new FsError('NOT_FOUND', { message });
    }).catch((error: unknown) => Promise.reject(toFsError(error)));
  }

  /** `work` is told whether memory still agrees with storage. A failure that `mayHaveWritten` ends that. */
  private async locked(
    signal: AbortSignal | undefined,
    work: (isKnown: boolean) => Promise<void>,
    mayHaveWritten = () => true,
  ): Promise<void> {
    const { sources } = this;
    const take = async ([source, ...rest]: Source[]): Promise<void> => {
      throwIfAborted(signal);
      if (source) {
        const { id } = await source.local.peek();
        const next = () => take(rest);
        return webLocks()
          ? withLock(`sync:${id}`, next, 'exclusive', {
              isKept: true,
              signal: signal ?? new AbortController().signal,
            })
          : inTurn(id, next);
      }
      try {
        const known = await Promise.all(sources.map(({ local }) => local.open()));
        if (known.includes(false)) this.thoroughAt = 0;
        await work(!known.includes(false));
      } catch (error) {
        if (mayHaveWritten()) for (const { local } of sources) local.forget();
        throw error;
      }
    };
    return take(sources);
  }

  /** The docs of each source that need a visit, or `undefined` if sync must pause. */
  private async survey(isThorough: boolean, onLoss: RoundOptions['onLoss']) {
    const surveys = new Map<Source, string[]>();
    const losses: string[] = [];
    let pending = 0;
    for (const source of this.sources) {
      let survey = await source.survey(isThorough);
      if (survey.loss && onLoss === 'restore') {
        await source.restoreMissing();
        survey = await source.survey(true);
      }
      if (survey.loss && onLoss !== 'apply') losses.push(survey.loss);
      surveys.set(source, survey.docs);
      pending += survey.pending;
    }
    this.report({ pending, lastSyncedAt: this.sources[0].local.state.lastSyncedAt ?? null });
    if (!losses.length) return surveys;
    const error = `${losses.join(' and ')} are missing from this device. Restore them from the remote, or delete them on every device.`;
    this.report({ status: 'paused', progress: null, error, errorCode: 'NOT_FOUND' });
    return undefined;
  }

  private rounds(signal: AbortSignal | undefined, result: SyncResult, problems: FsError[]) {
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
    return ({ series }: Source): Round => ({
      remote,
      blobs: new Blobs(remote, series, signal),
      pace,
      result,
      problems,
      advance,
    });
  }

  private async exchange(
    source: Source,
    round: Round,
    docs: string[],
    isThorough: boolean,
    options: RoundOptions,
  ) {
    const { local } = source;
    const hasLostPacks = await pull(source, round);
    if (local.state.needsAudit) await audit(source, round);
    await push(source, round, docs);
    // The visits have found a conversation that was repaired or restored, and must be fetched again.
    if (local.state.needsAudit) {
      await audit(source, round);
      await push(source, round, []);
    }
    const plan = !round.problems.length && planCompaction(source, round, !!options.compact);
    if (plan) await (await import('./compact.js')).compact(source, round, plan);
    if (hasLostPacks || isThorough)
      for (const { doc, hasBlobs } of [...local.heads.values()])
        if (hasBlobs) await source.replenish(doc, round);
  }
}
