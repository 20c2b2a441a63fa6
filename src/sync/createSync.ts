import { replicasOf } from '../chat/storage/replica/index.js';
import {
  checkFs,
  checkFunction,
  checkInteger,
  checkOptional,
  checkOptions,
  checkRecord,
  checkString,
  invalidArgument,
} from '../base/arguments.js';
import { FsError, toFsError } from '../base/errors.js';
import { sameJson } from '../base/json.js';
import { withShortcuts } from '../drivers/shortcuts.js';
import { notify } from '../fs/changes.js';
import { normalize } from '../fs/paths.js';
import { findWrapper, storageOf } from '../fs/stack.js';
import { ChatSource } from './chat/ChatSource.js';
import { Engine, type RoundOptions } from './engine/Engine.js';
import { keepRunning } from './engine/keepRunning.js';
import { Remote } from './engine/Remote.js';
import type { Key } from './engine/sealing.js';
import type { Source } from './engine/source.js';
import { FileSource } from './files/FileSource.js';
import type { Sync, SyncOptions, SyncState } from './types.js';

function sourcesOf({
  remote,
  chat,
  files,
  passphrase,
  unencrypted,
}: SyncOptions): [Source, ...Source[]] {
  const replicas = chat === undefined ? undefined : replicasOf(chat);
  const sources: Source[] = replicas ? [new ChatSource(replicas)] : [];
  if (files !== undefined) {
    checkRecord('files', files);
    checkFs('files.fs', files.fs);
    const isShared = replicas && storageOf(replicas.fs) === storageOf(files.fs);
    sources.push(
      new FileSource(files.fs, normalize(files.path ?? '/'), isShared ? replicas.root : undefined),
    );
  }
  const refuse = (message: string) => new FsError('INVALID_ARGUMENT', { message });
  if (!sources.length) throw refuse('There is nothing to sync. Pass chat, files or both.');
  if (sources.some(({ local }) => storageOf(local.fs) === storageOf(remote)))
    throw refuse('The remote must be other storage than the one that is synced.');
  if (unencrypted && passphrase !== undefined)
    throw refuse('Pass either passphrase or unencrypted, and not both.');
  const isEncrypted = passphrase !== undefined || findWrapper(remote, 'vault');
  if (!isEncrypted && !unencrypted && sources.some(({ local }) => findWrapper(local.fs, 'vault')))
    throw refuse(
      'This would put a vault on the remote as plain text. Pass a passphrase to encrypt the remote, or unencrypted: true to allow it.',
    );
  return sources as [Source, ...Source[]];
}

function checkChoice(choice: unknown, ...allowed: string[]): void {
  if (!allowed.includes(choice as string))
    throw invalidArgument('The choice', `'${allowed.join("' or '")}'`, choice);
}

/**
 * Keeps a chat and a tree of files the same on every device, through storage that all of them can
 * reach. It does nothing until `run` or `start` is called.
 */
export const createSync = (options: SyncOptions): Sync => syncWithKeys(options, []);

/** `keys` were opened with the passphrase earlier, which spares stretching it again. */
export function syncWithKeys(options: SyncOptions, keys: Key[]): Sync {
  checkRecord('The options', options);
  const { remote, passphrase, intervalMs = 30_000 } = options;
  checkFs('remote', remote);
  checkOptional('passphrase', passphrase, 'string');
  if (passphrase === '') throw invalidArgument('passphrase', 'text, or left out', passphrase);
  checkOptional('unencrypted', options.unencrypted, 'boolean');
  checkInteger('intervalMs', intervalMs, 1);
  const sources = sourcesOf(options);

  let state: SyncState = {
    status: 'idle',
    pending: 0,
    lastSyncedAt: null,
    progress: null,
    error: null,
    errorCode: null,
  };
  const listeners = new Set<(state: SyncState) => void>();
  const publishers = new Set<(state: SyncState) => void>();
  let running: AbortController | undefined;

  function adopt(next: SyncState) {
    state = next;
    for (const listener of [...listeners]) notify(listener, next);
  }

  function report(patch: Partial<SyncState>, isForced = false) {
    const next = { ...state, ...patch };
    if (!isForced && sameJson(next, state)) return;
    for (const publish of publishers) publish(next);
    adopt(next);
  }

  const remoteFs = withShortcuts(remote);
  const opened = new Remote(remoteFs, passphrase);
  for (const key of keys) opened.keyring.opened.set(key.id, key);
  const engine = new Engine(opened, sources, report);
  const run = (given: RoundOptions) => engine.run(given);

  return {
    async run(given = {}) {
      const { signal, compact } = checkOptions(given);
      checkOptional('compact', compact, 'boolean');
      if (signal !== undefined && typeof signal?.aborted !== 'boolean')
        throw invalidArgument('signal', 'an AbortSignal', signal);
      return run({ signal, compact });
    },
    start() {
      if (running) return;
      running = new AbortController();
      void keepRunning(
        {
          sources,
          intervalMs,
          watchRemote: remoteFs.watchOthers,
          run,
          getState: () => state,
          adopt,
          publishTo: (publish) => (publishers.add(publish), () => publishers.delete(publish)),
        },
        running.signal,
      );
    },
    stop() {
      running?.abort();
      running = undefined;
    },
    getState: () => state,
    subscribe(listener) {
      checkFunction('listener', listener);
      const own = (next: SyncState) => listener(next);
      listeners.add(own);
      return () => void listeners.delete(own);
    },
    conflicts: () =>
      Promise.all(sources.map((source) => source.conflicts())).then(
        (lists) => lists.flat(),
        (error: unknown) => Promise.reject(toFsError(error)),
      ),
    async resolve(id, choice) {
      checkString('id', id);
      checkChoice(choice, 'restore', 'discard');
      await engine.resolve(id, choice);
      report({ pending: Math.max(state.pending, 1) }, true);
      // A discarded conflict changes nothing that is watched, so its round is started here.
      if (running) run({ signal: running.signal }).catch(() => {});
    },
    async resume(choice) {
      checkChoice(choice, 'apply', 'restore');
      return run({ onLoss: choice });
    },
    stopWaiting: () => run({ stopsWaiting: true }),
  };
}
