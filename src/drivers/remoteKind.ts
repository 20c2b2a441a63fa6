// What `useRemote` needs to know of a kind of storage in order to let a user connect to it.
import type { FsError } from '../base/errors.js';
import type { Fs } from '../fs/types.js';

/** Something that a user types in order to sign in. */
export interface RemoteField {
  name: string;
  label: string;
  /** A `url` is checked, and a `password` is never shown again. */
  type: 'text' | 'url' | 'password';
  isOptional?: boolean | undefined;
  hint?: string | undefined;
}

/** What is remembered of a sign-in. Its `values` are stored encrypted. */
export interface RemoteLogin {
  values: Record<string, string>;
  handle?: FileSystemDirectoryHandle | undefined;
}

/** A kind of remote that a user can choose, as `webdavRemote()` gives. Its texts are for that user. */
export interface RemoteKind {
  /** Stored with a connection, so it must never change. */
  id: string;
  name: string;
  /** The text of the button that signs in. */
  action: string;
  /** Says that a login was refused, and what to do. */
  refusal: string;
  fields: RemoteField[];
  /** With `false`, it cannot work in this browser and is not offered. */
  isAvailable?(): boolean;
  /**
   * Is called from a click, with the login that has stopped working if there is one. It gives
   * nothing if the user cancels or the page is being left. Without it, the fields are the login.
   */
  signIn?(previous: RemoteLogin | undefined): Promise<RemoteLogin | undefined>;
  /** Finishes a sign-in that has led back to this page. If none has, it gives no promise. */
  resumeSignIn?(): Promise<RemoteLogin> | undefined;
  /** Makes a login useless that is no longer needed. */
  signOut?(login: RemoteLogin): Promise<void>;
  open(login: RemoteLogin): Fs;
  /** Whether a `PERMISSION_DENIED` is about the login. Without this, every one is. */
  isRefusal?(error: FsError): boolean;
}
