import type { FsErrorCode } from '../../base/errors.js';
import type { RemoteKind } from '../../drivers/remoteKind.js';
import type { Sync } from '../types.js';

export interface RemoteState {
  /**
   * `needs-passphrase`: the user is signed in, and `finish` comes next. `needs-sign-in`: the remote
   * refuses the remembered login, and `connect` comes next. `error`: what is remembered cannot be used.
   */
  status: 'loading' | 'disconnected' | 'needs-passphrase' | 'connected' | 'needs-sign-in' | 'error';
  /** It is `null` unless the status is `connected`. */
  sync: Sync | null;
  /** The one of `remotes` that is connected, or is being set up. */
  kind: RemoteKind | null;
  /** What was typed into its fields, without passwords. A picked folder's name is `folder`. */
  values: Record<string, string>;
  /** It is `null` for a remote that no device has set up yet. */
  isEncrypted: boolean | null;
  /** The data is in a vault, so the remote must be encrypted too. */
  mustEncrypt: boolean;
  /** `connect` or `finish` is running. */
  isBusy: boolean;
  /** Why the last step of set-up failed, in words for the user. A round's failure is in `sync`. */
  error: string | null;
  errorCode: FsErrorCode | null;
}

/** None rejects. Each that can fail gives `false` if it does, and sets `error`. */
export interface RemoteActions {
  /** Signs in to the remote with this `id`, and tests it. Call it from a click. */
  connect: (id: string, values?: Record<string, string>) => Promise<boolean>;
  /** Checks or sets the passphrase, remembers the connection and starts to sync. `null` is no encryption. */
  finish: (passphrase: string | null) => Promise<boolean>;
  /** Gives up a set-up that is not finished. */
  cancel: () => void;
  /** Stops syncing in every tab, and erases the login and the key. No chat or file is deleted. */
  disconnect: () => Promise<boolean>;
}
