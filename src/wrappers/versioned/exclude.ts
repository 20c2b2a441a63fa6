import { invalidArgument } from '../../base/arguments.js';
import { isWithin, nameOf } from '../../fs/paths.js';
import { HEADER_NAME } from '../encrypted/keyFile.js';
import { SYNC_ROOT } from '../syncFiles.js';

type Rule = string | RegExp | ((path: string) => boolean);

/** A glob or a path, which covers all below it too; a pattern; a test; or a list of these. */
export type Exclude = Rule | readonly Rule[];

/** Where a chat may keep files, whatever its namespace. A user's own folders have such names too. */
export const mayBeChatPath = (path: string): boolean => /\/(conv|list|drafts|spaces)\//.test(path);

/**
 * Paths that certainly belong to a chat. They never keep versions, even when a backup is imported
 * over them.
 */
const CHAT_FILE =
  /\/conv\/[^/]+\/(meta\.json$|fingerprints\.txt$|(chunks|bodies|damaged|files|keys|replies|sync|torn)\/)|\/list\/(top\.ndjson|[0-9a-f]{10,18}\.json)$/;

/**
 * Whether a path keeps no versions whatever the options say. An earlier key file would still open
 * its vault with the old passphrase.
 */
export const isNeverVersioned = (path: string): boolean =>
  nameOf(path) === HEADER_NAME || isWithin(path, SYNC_ROOT) || CHAT_FILE.test(path);

const loadGlobs = async (globs: string[]) =>
  (await import('../../fs/globs.js')).compileGlobs(globs);

/** Returns a test of whether a path keeps no versions. */
export function createExclusion(exclude: Exclude = []): (path: string) => Promise<boolean> {
  const rules = [exclude].flat();
  for (const rule of rules as unknown[]) {
    if ((typeof rule === 'string' && rule) || typeof rule === 'function') continue;
    if (!(rule instanceof RegExp))
      throw invalidArgument('exclude', 'a glob, a RegExp or a function', rule);
  }
  const globs = rules.filter((rule) => typeof rule === 'string');
  let coveredByGlob: ((path: string) => boolean) | undefined;

  return async (path) => {
    if (isNeverVersioned(path)) return true;
    const matches = (rule: Rule) =>
      typeof rule === 'function' ? rule(path) : rule instanceof RegExp && path.search(rule) >= 0;
    if (rules.some(matches)) return true;
    return globs.length > 0 && (coveredByGlob ??= await loadGlobs(globs))(path);
  };
}
