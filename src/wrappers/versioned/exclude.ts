import { invalidArgument } from '../../base/arguments.js';
import { isWithin, nameOf } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import {
  DRAFT_FILE,
  HEADER_NAME,
  isDetails,
  listLogPath,
  metaPath,
  spaceOf,
  spaceOfList,
  SYNC_ROOT,
} from '../../base/layout.js';
import { textAt } from '../../fs/directories.js';

type Rule = string | RegExp | ((path: string) => boolean);

/** A glob or a path, which covers all below it too; a pattern; a test; or a list of these. */
export type Exclude = Rule | readonly Rule[];

/** A user's own folder may be named `conv` too, so a chat's is known by its list or its details. */
async function isChatFile(fs: Fs, path: string): Promise<boolean> {
  if (DRAFT_FILE.test(path) || (spaceOfList(path) && !path.endsWith('/list'))) return true;
  const space = /^(.+)\/(outbox|synced)\/[^/]+$/.exec(path)?.[1];
  if (space !== undefined && (await fs.exists(listLogPath(space)))) return true;
  const folder = /^(.+\/conv\/[^/]+)\/./.exec(path)?.[1];
  if (folder === undefined) return false;
  if (await fs.exists(listLogPath(spaceOf(folder)))) return true;
  return isDetails(await textAt(fs, metaPath(folder)));
}

/**
 * Whether a path keeps no versions whatever the options say. An earlier key file would still open
 * its vault with the old passphrase, and a chat's deleted messages must really be gone.
 */
export const isNeverVersioned = async (fs: Fs, path: string): Promise<boolean> =>
  nameOf(path) === HEADER_NAME || isWithin(path, SYNC_ROOT) || isChatFile(fs, path);

const loadGlobs = async (globs: string[]) =>
  (await import('../../fs/globs.js')).compileGlobs(globs);

/** Returns a test of whether a path keeps no versions. */
export function createExclusion(fs: Fs, exclude: Exclude = []): (path: string) => Promise<boolean> {
  const rules = [exclude].flat();
  for (const rule of rules as unknown[]) {
    if ((typeof rule === 'string' && rule) || typeof rule === 'function') continue;
    if (!(rule instanceof RegExp))
      throw invalidArgument('exclude', 'a glob, a RegExp or a function', rule);
  }
  const globs = rules.filter((rule) => typeof rule === 'string');
  let coveredByGlob: ((path: string) => boolean) | undefined;

  return async (path) => {
    if (await isNeverVersioned(fs, path)) return true;
    const matches = (rule: Rule) =>
      typeof rule === 'function' ? rule(path) : rule instanceof RegExp && path.search(rule) >= 0;
    if (rules.some(matches)) return true;
    return globs.length > 0 && (coveredByGlob ??= await loadGlobs(globs))(path);
  };
}
