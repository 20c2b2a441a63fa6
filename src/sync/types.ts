import type { FsErrorCode } from '../base/errors.js';
import type { AnyChat } from '../chat/types.js';
import type { Fs } from '../fs/types.js';

export interface SyncOptions {
  /** Storage that all devices can reach. Sync keeps `packs/` and `blobs/` in it. */
  remote: Fs;
  /** From `createChat` or `useChat`. If it has a `space`, only that is synced. Otherwise all are. */
  chat?: AnyChat | undefined;
  /** A tree of files. `path` defaults to `/`. */
  files?: { fs: Fs; path?: string | undefined } | undefined;
  /** Encrypts all that goes to the remote. Every device needs the same one. */
  passphrase?: string | undefined;
  /** Lets a vault be synced with no `passphrase`, which puts it on the remote as plain text. */
  unencrypted?: boolean | undefined;
  /** The time between rounds after `start`. Default 30,000. */
  intervalMs?: number | undefined;
}

export interface SyncRunOptions {
  signal?: AbortSignal | undefined;
  /** Compacts the remote in this round, which erases deleted text from it at once. */
  compact?: boolean | undefined;
}

/** `pushed` and `pulled` count messages, files, folders and conversations' details. */
export interface SyncResult {
  pushed: number;
  pulled: number;
  /** How many conflicts this round has found. */
  conflicts: number;
}

export interface SyncState {
  /** `waiting`: something that another device has made is known of, and has not arrived yet. */
  status: 'idle' | 'syncing' | 'waiting' | 'offline' | 'paused' | 'error';
  /** How many conversations and files have changes that are not uploaded yet. */
  pending: number;
  /** When a round last ended well, in milliseconds since 1970. */
  lastSyncedAt: number | null;
  /** The steps of the running round. `total` may grow. */
  progress: { done: number; total: number } | null;
  /** Why sync is waiting, offline, paused or failing, and what to do. */
  error: string | null;
  errorCode: FsErrorCode | null;
}

/** Something that lost when two devices changed the same thing apart. */
export interface SyncConflict {
  /** Pass it to `resolve`. */
  id: string;
  /**
   * `edit`: a field of a message. `deleted`: an edit of a message that was deleted. `details`: a title
   * or a key of `metadata`. `branch`: a branch that is not the active one. `file`: a conflict copy.
   */
  kind: 'edit' | 'deleted' | 'details' | 'branch' | 'file';
  /** What lost. For `deleted`, the edited fields; for `branch`, its last text; for `file`, the copy's path. */
  lost: unknown;
  /** What stands in its place, if anything does. */
  kept?: unknown;
  /** Such as `content`, `title` or `metadata:model`. */
  field?: string;
  space?: string;
  convId?: string;
  /** The conversation's title. */
  title?: string;
  /** The message's id on this device. */
  messageId?: number;
  /** The file that the copy lies beside. */
  path?: string;
  /** The texts of that file and of the copy, if both are text of up to 1 MB. */
  texts?: { kept: string; lost: string };
}

export interface Sync {
  /** One round. It rejects with an `FsError` if anything failed, and the next round goes on from there. */
  run: (options?: SyncRunOptions) => Promise<SyncResult>;
  /** Runs rounds after local changes, on the interval, on focus and on `online`. One tab does the work. */
  start: () => void;
  /** Ends what `start` began, and aborts its round. */
  stop: () => void;
  getState: () => SyncState;
  /** Returns a function that unsubscribes. */
  subscribe: (listener: (state: SyncState) => void) => () => void;
  conflicts: () => Promise<SyncConflict[]>;
  /** Brings back what lost, or drops it. Either way the conflict ends on every device. */
  resolve: (id: string, choice: 'restore' | 'discard') => Promise<void>;
  /** After a pause: `apply` deletes the missing data everywhere, and `restore` fetches it back. */
  resume: (choice: 'apply' | 'restore') => Promise<SyncResult>;
  /** Goes on without what sync is `waiting` for, as when the device that has it is lost. */
  stopWaiting: () => Promise<SyncResult>;
}
