import { wrapperOf } from '../../fs/stack.js';
import type { Fs } from '../../fs/types.js';
import { buildVersionedFs } from '../../wrappers/versioned/buildVersionedFs.js';

/** An app may give sync the storage under its `versionedFs`, and a file's versions must still be looked after. */
export const withVersions = (fs: Fs): Fs =>
  wrapperOf(fs)?.kind === 'versions' ? fs : buildVersionedFs(fs, Infinity);
