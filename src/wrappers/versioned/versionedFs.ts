import { checkFs, checkInteger, checkOptions } from '../../base/arguments.js';
import { normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { WRAPPER, wrapperOf, type Wrapper } from '../../fs/stack.js';
import { buildVersionedFs, type VersionedFs } from './buildVersionedFs.js';
import { createExclusion, type Exclude } from './exclude.js';
import { withHistoryIn } from './historyStore.js';
import { moveKeptEdits } from './keptEdits.js';

export type { VersionedFs };

export interface VersionedFsOptions {
  /** How many earlier versions each file keeps. Older ones thin out. Default 15. */
  keep?: number | undefined;
  /** Paths that keep none. A chat's files never do, whatever is given here. */
  exclude?: Exclude | undefined;
  /** Keeps the versions here instead of among the files. Each set of files needs its own. */
  store?: Fs | undefined;
}

/** Keeps the earlier versions of files, in a directory of `inner` that it hides. */
export function versionedFs(inner: Fs, options: VersionedFsOptions = {}): VersionedFs {
  const { keep = 15, exclude, store } = checkOptions(options);
  checkFs('inner', inner);
  if (keep !== Infinity) checkInteger('keep', keep, 0);
  const isExcluded = createExclusion(inner, exclude);
  const isApart = store !== undefined && store !== inner;
  if (isApart) checkFs('store', store);
  const fs = buildVersionedFs(isApart ? withHistoryIn(store, inner) : inner, keep, isExcluded);
  return {
    ...fs,
    ...{ [WRAPPER]: { ...wrapperOf(fs), kind: 'versions', inner } satisfies Wrapper },
    async rename(from, to, options) {
      await fs.rename(from, to, options);
      await moveKeptEdits(inner, normalize(from), normalize(to));
    },
    async rm(path, options) {
      await fs.rm(path, options);
      await moveKeptEdits(inner, normalize(path), null);
    },
  };
}
