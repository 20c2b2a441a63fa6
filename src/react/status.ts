import { toFsError, type FsErrorCode } from '../base/errors.js';
import type { Fs } from '../fs/types.js';

/** How a hook reports its last failure. */
export interface ErrorState {
  /** A message for people, or `null`. */
  error: string | null;
  /** The `FsError` code to branch on, or `null`. */
  errorCode: FsErrorCode | null;
}

export const NO_ERROR = { error: null, errorCode: null };

export function errorState(thrown: unknown): ErrorState {
  const { message, code } = toFsError(thrown);
  return { error: message, errorCode: code };
}

/** `idle` while the hook has no `fs` or no path. */
export type LoadStatus = 'idle' | 'loading' | 'ready' | 'error';

/** What `useIndexedDbFs`, `useOpfs` and `useFileSystemAccess` have in common. */
export interface BackendState<F extends Fs | null = Fs | null> extends ErrorState {
  /** For the other hooks and the components. A picked folder's is `null` until one is open. */
  fs: F;
  /** `unsupported` if the browser refuses this storage. Only picked files need permission. */
  status: LoadStatus | 'needs-permission' | 'unsupported';
}
