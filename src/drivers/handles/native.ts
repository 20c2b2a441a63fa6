// What browsers add to the standard handles, and the errors that they throw.
import { FsError } from '../../base/errors.js';

/** The permission that is asked for on a user's file or folder. */
export type AccessMode = 'read' | 'readwrite';
export type Directory = FileSystemDirectoryHandle;
export type Handle = FileSystemFileHandle | Directory;

export interface HandleExtras {
  move?(directory: Directory, name: string): Promise<void>;
  remove?(options?: FileSystemRemoveOptions): Promise<void>;
  queryPermission?(options: { mode: AccessMode }): Promise<PermissionState>;
  requestPermission?(options: { mode: AccessMode }): Promise<PermissionState>;
}

export const extras = (handle: FileSystemHandle) => handle as HandleExtras;

/** Only the browser's own handles can be stored, or sent to another tab. */
export const isNative = (handle: FileSystemHandle): boolean =>
  typeof FileSystemHandle !== 'undefined' && handle instanceof FileSystemHandle;

export const isChromium = (): boolean => 'userAgentData' in navigator;

export const hasName = (error: unknown, ...names: string[]): boolean =>
  names.includes((error as Error | undefined)?.name ?? '');

/** Returns `undefined` where nothing of the wanted kind is there. */
export function ifPresent<T>(promise: Promise<T>): Promise<T | undefined> {
  return promise.catch((error: unknown) => {
    if (hasName(error, 'NotFoundError', 'TypeMismatchError')) return undefined;
    throw error;
  });
}

/** Never prompts. A handle with no permission methods needs no permission. */
export async function isGranted(handle: FileSystemHandle, mode: AccessMode): Promise<boolean> {
  return ((await extras(handle).queryPermission?.({ mode })) ?? 'granted') === 'granted';
}

export function notGranted(handle: FileSystemHandle, mode: AccessMode, cause?: unknown): FsError {
  const verb = mode === 'read' ? 'read' : 'change';
  const message = `There is no permission to ${verb} "${handle.name}". Ask the user for it, from a click.`;
  return new FsError('PERMISSION_DENIED', { message, cause });
}

/** Returns whether the browser could move it. If not, nothing has changed. */
export async function tryMove(handle: Handle, directory: Directory, name: string) {
  const movable = extras(handle);
  if (!movable.move) return false;
  try {
    await movable.move(directory, name);
    return true;
  } catch (error) {
    // Some Chromium versions support `move()` only in OPFS, and none can move between disks.
    if (hasName(error, 'NotSupportedError', 'InvalidModificationError')) return false;
    throw error;
  }
}
