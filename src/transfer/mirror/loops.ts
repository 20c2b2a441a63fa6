// Live mirrors that feed each other copy old states back over new ones, and so destroy their source.
import { FsError } from '../../base/errors.js';
import { isWithin } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { wrapperOf } from '../../fs/stack.js';

type Place = [fs: Fs, path: string];

interface Link {
  from: Place;
  to: Place;
  signal: AbortSignal | undefined;
}

const running = /* @__PURE__ */ new Set<Link>();

/**
 * Returns the `Fs` under any `versionedFs`. Both have the same paths, so they count as one place
 * when looking for loops.
 */
function filesOf(fs: Fs): Fs {
  const wrapper = wrapperOf(fs);
  return wrapper?.kind === 'versions' ? filesOf(wrapper.inner) : fs;
}

export const overlaps = ([fs, path]: Place, [otherFs, other]: Place): boolean =>
  filesOf(fs) === filesOf(otherFs) && (isWithin(path, other) || isWithin(other, path));

/** Records a live mirror, unless it would close a loop. Returns a function to call when it ends. */
export function addLiveMirror(link: Link): () => void {
  // A Set's loop also visits what is added to it on the way.
  const reached = new Set([link]);
  for (const { to } of reached) {
    if (overlaps(to, link.from)) {
      const message =
        'Another live mirror copies these files back, and the two would overwrite newer files with older ones. A mirror goes one way. To sync both ways, use createSync from cubbyfs/sync.';
      throw new FsError('INVALID_ARGUMENT', { path: link.from[1], message });
    }
    for (const next of running)
      if (!next.signal?.aborted && overlaps(to, next.from)) reached.add(next);
  }
  running.add(link);
  return () => void running.delete(link);
}
