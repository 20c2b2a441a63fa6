'use client';
import { useEffect, useRef, useState } from 'react';
import { invalidArgument } from '../../base/arguments.js';
import type { UseRemoteResult } from '../../react/sync/useRemote.js';
import { classes, fill, type CommonProps, type SyncLabels } from '../common/labels.js';
import { Problem } from './Problem.js';
import { PassphraseForm, SignInForm } from './setupForms.js';
import { SyncStatus } from './SyncStatus.js';
import { syncFailureText, translate, useSyncLabels } from './wording.js';

export interface SyncSetupProps extends CommonProps {
  /** What `useRemote` gives. */
  remote: UseRemoteResult;
}

function Disconnect({ remote, labels }: { remote: UseRemoteResult; labels: SyncLabels }) {
  const [isAsking, setIsAsking] = useState(false);
  return (
    <div className="cubby-sync-actions">
      <button
        type="button"
        className={classes('cubby-button', isAsking ? 'cubby-danger' : undefined)}
        onClick={({ detail }) => {
          // The second click of a double click is no answer.
          if (!isAsking) setIsAsking(true);
          else if (detail < 2) void remote.disconnect();
        }}
      >
        {labels.remoteDisconnect}
      </button>
      {isAsking && (
        <button type="button" className="cubby-button" onClick={() => setIsAsking(false)}>
          {labels.cancel}
        </button>
      )}
      <span role="status">{isAsking && labels.remoteConfirmDisconnect}</span>
    </div>
  );
}

/** Lets a user choose a remote, sign in and give a passphrase. Then it shows sync's status and conflicts. */
export function SyncSetup({ remote, className, style, labels: overrides }: SyncSetupProps) {
  if (typeof remote?.connect !== 'function')
    throw invalidArgument('remote', 'what useRemote gives', remote);
  const labels = useSyncLabels(overrides);
  const { status, sync, kind, values, errorCode } = remote;
  const root = useRef<HTMLDivElement>(null);
  const hadFocus = useRef(false);

  // Each step replaces the control that had the focus.
  useEffect(() => {
    if (hadFocus.current && document.activeElement === document.body)
      (root.current?.querySelector<HTMLElement>('[name="passphrase"]') ?? root.current)?.focus();
  }, [status]);

  const available = remote.remotes.filter((each) => each.isAvailable?.() ?? true);
  const isClosed = status === 'error' && !kind && ['NO_ACCESS', 'LOCKED'].includes(errorCode ?? '');
  const details = [
    values.url ?? values.folder,
    status === 'connected' &&
      (remote.isEncrypted ? labels.remoteEncrypted : labels.remoteNotEncrypted),
  ];
  const hasStopped = status === 'needs-sign-in' || status === 'error';
  const heading = sync
    ? labels.remoteConnected
    : hasStopped
      ? labels.remoteStopped
      : labels.remoteReached;

  return (
    <div
      ref={root}
      className={classes('cubby cubby-sync cubby-sync-setup', className)}
      style={style}
      data-status={status}
      tabIndex={-1}
      onFocus={() => (hadFocus.current = true)}
    >
      {status === 'loading' && <p>{labels.loading}</p>}
      {isClosed && <p>{labels.noStorage}</p>}
      {kind && (
        <div className="cubby-sync-field">
          <strong>{fill(heading, { name: translate(kind.name, labels) })}</strong>
          <small className="cubby-small" dir="auto">
            {details.filter(Boolean).join(' · ')}
          </small>
        </div>
      )}
      {status === 'disconnected' && <SignInForm {...{ remote, labels }} kinds={available} />}
      {status === 'needs-sign-in' && kind && <SignInForm {...{ remote, labels }} kinds={[kind]} />}
      {status === 'needs-passphrase' && <PassphraseForm {...{ remote, labels }} />}
      {sync && <SyncStatus sync={sync} labels={overrides} />}
      {(sync || status === 'error') && !isClosed && (
        <Problem text={syncFailureText(remote, labels)} />
      )}
      {(sync || hasStopped) && !isClosed && <Disconnect {...{ remote, labels }} />}
    </div>
  );
}
