import { checkFs, checkOptions, checkString } from '../../base/arguments.js';
import type { Fs } from '../../fs/types.js';
import { DirectoryHandle } from './handles.js';

export interface DirectoryHandleOptions {
  /** The root handle's `name`. Empty by default, as in OPFS. */
  name?: string | undefined;
}

/**
 * The root of `fs` as a standard directory handle, with `move`, `remove`, `getUniqueId` and the
 * permission methods too. It has no sync access handles, and cannot be cloned.
 */
export function toDirectoryHandle(
  fs: Fs,
  options: DirectoryHandleOptions = {},
): FileSystemDirectoryHandle {
  const { name = '' } = checkOptions(options);
  checkFs('fs', fs);
  checkString('name', name);
  return new DirectoryHandle({ fs, rootName: name }, '/');
}
