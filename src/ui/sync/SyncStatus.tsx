'use client';
import { useEffect, useState } from 'react';
import { useSync } from '../../react/sync/useSync.js';
import type { Sync, SyncConflict } from '../../sync/types.js';
import { failureOf, failureText, type Failure } from '../common/failures.js';
import { fillCount, formatMoment } from '../common/format.js';
import { classes, type CommonProps } from '../common/labels.js';
import { ConflictItem } from './ConflictItem.js';
import { Problem } from './Problem.js';
import { lossText, serverWords, syncFailureText, useSyncLabels } from './wording.js';

export interface SyncStatusProps extends CommonProps {
  /** What `createSync` gives. It runs while this is mounted. */
  sync: Sync | null;
}

/** What sync is doing, what went wrong, and the conflicts, each of which can be restored or discarded. */
export function SyncStatus({ sync, className, style, labels: overrides }: SyncStatusProps) {
  const labels = useSyncLabels(overrides);
  const { status, pending, lastSyncedAt, progress, error, errorCode, ...actions } = useSync(sync);
  const { run, conflicts, resolve, resume, stopWaiting } = actions;
  const [found, setFound] = useState<{ of: unknown; list: SyncConflict[] }>();
  const [failure, setFailure] = useState<{
    id: string;
    cause: Failure;
    lastSyncedAt: number | null;
  }>();
  const [settledCount, setSettledCount] = useState(0);
  const [isConfirming, setIsConfirming] = useState(false);
  const isBusy = status === 'syncing';

  useEffect(() => {
    let isCurrent = true;
    // Storage that cannot be read fails the round too, and that is shown.
    if (!isBusy)
      conflicts().then(
        (list) => isCurrent && setFound({ of: conflicts, list }),
        () => {},
      );
    return () => void (isCurrent = false);
  }, [conflicts, isBusy, lastSyncedAt, settledCount]);

  // A round's failure is in the state.
  const start = (round: Promise<unknown>) => (setIsConfirming(false), void round.catch(() => {}));
  const settle = (id: string, choice: 'restore' | 'discard') =>
    resolve(id, choice)
      .then(
        () => setFailure(undefined),
        (thrown: unknown) => setFailure({ id, cause: failureOf(thrown), lastSyncedAt }),
      )
      .finally(() => setSettledCount((count) => count + 1));
  const list = found?.of === conflicts ? found.list : [];
  const text = {
    idle: lastSyncedAt === null ? labels.syncNever : labels.syncIdle,
    syncing: labels.syncing,
    waiting: labels.syncWaiting,
    offline: labels.syncOffline,
    paused: labels.syncPaused,
    error: labels.syncFailed,
  }[status];
  // It no longer holds after a round has ended well, or once its conflict was settled otherwise.
  const holds = failure?.lastSyncedAt === lastSyncedAt && list.some(({ id }) => id === failure.id);
  let problem = status === 'error' ? syncFailureText({ error, errorCode }, labels) : null;
  if (status === 'paused') problem = lossText(error, labels);
  if (holds) problem = failureText(failure.cause, labels);

  return (
    <div className={classes('cubby cubby-sync', className)} style={style} data-status={status}>
      <div className="cubby-sync-line">
        {/* Routine rounds are not announced, since they would interrupt a screen reader all day. */}
        <strong role="status" aria-live={status === 'offline' ? 'polite' : 'off'}>
          {text}
        </strong>
        {progress && (
          <progress aria-label={labels.syncing} value={progress.done} max={progress.total} />
        )}
        <span>
          {pending > 0
            ? fillCount(labels.syncPending, pending, labels)
            : lastSyncedAt !== null && formatMoment(lastSyncedAt, labels)}
        </span>
        <button
          type="button"
          className="cubby-button"
          disabled={!sync}
          onClick={() => start(run())}
        >
          {labels.syncNow}
        </button>
      </div>
      {status === 'offline' && (
        <p dir="auto">{`${labels.syncOutOfReach} ${serverWords(error, labels)}`.trim()}</p>
      )}
      {status === 'waiting' && <p dir="auto">{labels.syncAwaited}</p>}
      {status === 'waiting' && (
        <div className="cubby-sync-actions">
          <button type="button" className="cubby-button" onClick={() => start(stopWaiting())}>
            {labels.syncStopWaiting}
          </button>
        </div>
      )}
      <Problem text={problem} />
      {status === 'paused' && (
        <div className="cubby-sync-actions">
          <button type="button" className="cubby-button" onClick={() => start(resume('restore'))}>
            {labels.syncFetchBack}
          </button>
          <button
            type="button"
            className="cubby-button"
            // The second click of a double click is no answer.
            onClick={({ detail }) =>
              isConfirming && detail < 2 ? start(resume('apply')) : setIsConfirming(true)
            }
          >
            {isConfirming ? labels.syncConfirmDeletion : labels.syncDeleteEverywhere}
          </button>
        </div>
      )}
      {list.length > 0 && (
        <details>
          <summary>{fillCount(labels.syncConflicts, list.length, labels)}</summary>
          <ul>
            {list.map((conflict) => (
              <ConflictItem
                key={conflict.id}
                conflict={conflict}
                labels={labels}
                onSettle={(choice) => void settle(conflict.id, choice)}
              />
            ))}
          </ul>
        </details>
      )}
    </div>
  );
}
