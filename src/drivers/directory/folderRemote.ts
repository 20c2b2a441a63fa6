import { FsError } from '../../base/errors.js';
import { extras, hasName, type Directory } from '../handles/native.js';
import type { RemoteKind } from '../remoteKind.js';
import { directoryFs } from './directoryFs.js';

declare function showDirectoryPicker(options: object): Promise<Directory>;

const ACCESS = { mode: 'readwrite' } as const;

/** Lets a user sync through a folder that another program shares, with `useRemote`. */
export const folderRemote = (): RemoteKind => ({
  id: 'folder',
  name: 'Shared folder',
  action: 'Open the folder',
  refusal: 'The browser needs your permission to use the folder.',
  fields: [],
  isAvailable: () => 'showDirectoryPicker' in globalThis,
  async signIn(previous) {
    if (previous?.handle) {
      await extras(previous.handle).requestPermission?.(ACCESS);
      return previous;
    }
    try {
      return { values: {}, handle: await showDirectoryPicker({ id: 'cubbyfs-remote', ...ACCESS }) };
    } catch (error) {
      if (hasName(error, 'AbortError')) return undefined;
      throw error;
    }
  },
  open({ handle }) {
    if (!handle) throw new FsError('PERMISSION_DENIED');
    return directoryFs(handle);
  },
});
