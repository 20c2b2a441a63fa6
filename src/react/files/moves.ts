import { isWithin } from '../../fs/paths.js';
import type { Change } from '../../fs/types.js';

/** Where `path` is after `change`, if that renamed it or a directory above it. */
export const pathAfter = ({ path: from, movedTo }: Change, path: string): string | undefined =>
  movedTo !== undefined && isWithin(path, from) ? movedTo + path.slice(from.length) : undefined;
