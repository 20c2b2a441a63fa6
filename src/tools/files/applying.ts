// Makes a change exactly as it was planned and shown, or not at all.
import { hasCode } from '../../base/errors.js';
import type { Change } from './changes.js';
import { find, isSame, replace } from './contents.js';
import { checkMove } from './planning.js';
import type { Scope } from './Scope.js';

export const encodingOf = ({ before, after }: Change) =>
  [before, after].flatMap((each) => (each?.text === undefined ? [] : each.encoding))[0];

/** Gives what to tell the model. */
export async function apply(scope: Scope, change: Change): Promise<string> {
  const { path: shown, to, before, after } = change;
  const path = scope.resolve(shown);
  const stale = `${to ?? shown} has changed since you asked, so nothing was done. Read it again first.`;
  try {
    if (to !== undefined) {
      await checkMove(scope, path, scope.resolve(to));
      await scope.fs.rename(path, scope.resolve(to));
      return `Moved ${shown} to ${to}.`;
    }
    const found = await find(scope.fs, path, encodingOf(change));
    if (!(await isSame(found.content, before))) throw new Error(stale);
    const version = await replace(scope.fs, path, found, after);
    // An edit of a file that has changed unseen does not tell the model the rest of it.
    const isKnown = !before || [undefined, found.entry?.version].includes(scope.seen.get(path));
    if (!version) scope.seen.delete(path);
    else if (isKnown) scope.seen.set(path, version);
    return `${!after ? 'Deleted' : before ? 'Changed' : 'Created'} ${shown}.`;
  } catch (error) {
    throw hasCode(error, 'CONFLICT', 'ALREADY_EXISTS') ? new Error(stale, { cause: error }) : error;
  }
}
