'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import { checkRecord, invalidArgument } from '../../base/arguments.js';
import type { RemoteKind } from '../../drivers/remoteKind.js';
import { Connector } from '../../sync/connection/Connector.js';
import { subjectOf, type SubjectOptions } from '../../sync/connection/subjectOf.js';
import type { RemoteActions, RemoteState } from '../../sync/connection/types.js';
import { useEffectBeforePaint } from '../useEffectBeforePaint.js';
import { useRunning } from './useSync.js';

export interface UseRemoteOptions extends SubjectOptions {
  /** What the user can choose from, such as `[dropboxRemote({ clientId }), webdavRemote()]`. */
  remotes: RemoteKind[];
  /** Is awaited before a new connection is remembered, and so before its first round. */
  beforeConnect?: (() => unknown) | undefined;
}

export interface UseRemoteResult extends RemoteState, RemoteActions {
  remotes: RemoteKind[];
}

/**
 * Remembers the user's connection to a remote, and keeps sync running through it. Call it in a
 * component that is mounted on every page, and pass its result to `SyncSetup`.
 */
export function useRemote(options: UseRemoteOptions): UseRemoteResult {
  checkRecord('The options', options);
  const { remotes, beforeConnect } = options as UseRemoteOptions;
  if (!Array.isArray(remotes) || !remotes.every((kind) => typeof kind?.open === 'function'))
    throw invalidArgument('remotes', 'a list such as [webdavRemote()]', remotes);
  const { subject, identity } = subjectOf(options);
  // eslint-disable-next-line react-hooks/exhaustive-deps, react-hooks/use-memo -- `configure` follows the rest.
  const connector = useMemo(() => new Connector(subject, { remotes, beforeConnect }), identity);
  useEffectBeforePaint(() => connector.configure({ remotes, beforeConnect }));
  useEffect(() => connector.follow(), [connector]);
  const getState = () => connector.state;
  const state = useSyncExternalStore(connector.listeners.subscribe, getState, getState);
  useRunning(state.sync);
  const { connect, finish, cancel, disconnect } = connector;
  return { ...state, remotes, connect, finish, cancel, disconnect };
}
