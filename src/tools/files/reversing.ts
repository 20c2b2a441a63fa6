// Undoes and redoes changes around whatever has happened to the files since. Each step can be done
// twice with no harm, so a run that was cut short is finished by running it again.
import { hasCode, ifFound } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { isWithin, parentOf } from '../../fs/paths.js';
import { loadMergeLines } from '../../fs/text/mergeLines.js';
import type { ChangeResult } from '../../models/tools/types.js';
import { encodingOf } from './applying.js';
import type { Change, Content } from './changes.js';
import { find, isSame, replace, toBytes } from './contents.js';
import { checkMove } from './planning.js';
import type { Scope } from './Scope.js';

/** A change in the direction in which it is now to be made, with its paths in the `Fs`. */
interface Step extends Omit<Change, 'to'> {
  index: number;
  to: string | undefined;
}

/** What the file should hold once the step is made on `current`, or `undefined` if they clash. */
async function outcomeOf(current: Content | null | undefined, { before, after }: Step) {
  if ((await isSame(current, before)) || (await isSame(current, after))) return after;
  if (current?.text === undefined || before?.text === undefined || after?.text === undefined)
    return undefined;
  const text = (await loadMergeLines())(current.text, before.text, after.text);
  const merged = text === undefined ? undefined : { ...current, text };
  // The file may have been saved in an encoding that lacks some of the characters.
  return (
    merged &&
    (await toBytes(merged).then(
      () => merged,
      () => undefined,
    ))
  );
}

/** Steps that touch one file, under whatever names, are made together or not at all. */
function groupsOf(steps: Step[]): Step[][] {
  const pathsOf = ({ path, to }: Step) => (to ? [path, to] : [path]);
  const touch = (a: Step, b: Step) =>
    pathsOf(a).some((one) =>
      pathsOf(b).some((other) => isWithin(one, other) || isWithin(other, one)),
    );
  let groups: Step[][] = [];
  for (const step of steps) {
    const joined = groups.filter((group) => group.some((each) => touch(each, step)));
    groups = [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), step]];
  }
  return groups.map((group) => steps.filter((step) => group.includes(step)));
}

/** Goes through the steps in thought, to see whether all of them can be made. */
async function isPossible({ fs }: Scope, steps: Step[]): Promise<boolean> {
  const made: (Step & { left?: Content | null })[] = [];
  /** What would be at `path` by now. `undefined` is a folder, or a file that is too large. */
  async function contentAt(path: string, step: Step): Promise<Content | null | undefined> {
    for (const { path: from, to, left } of made.toReversed()) {
      if (!to && from === path) return left;
      if (to && isWithin(path, to)) path = from + path.slice(to.length);
      else if (to && isWithin(path, from)) return null;
    }
    return (await find(fs, path, encodingOf(step))).content;
  }
  try {
    for (const step of steps) {
      const here = await contentAt(step.path, step);
      if (step.to) {
        const [isHere, isThere] = [here !== null, (await contentAt(step.to, step)) !== null];
        if (isHere === isThere) return false;
        if (isHere) made.push(step);
      } else {
        const left = await outcomeOf(here, step);
        if (left === undefined) return false;
        made.push({ ...step, left });
      }
    }
    return true;
  } catch (error) {
    // A file stands where a folder is needed.
    if (hasCode(error, 'NOT_A_DIRECTORY')) return false;
    throw error;
  }
}

/** Gives `false` if the file was edited in a clashing way just now. */
function make(scope: Scope, step: Step): Promise<boolean> {
  const { fs } = scope;
  const { path, to, details } = step;
  return retryConflicts(async () => {
    if (to) {
      if (!(await fs.exists(path))) return fs.exists(to);
      await checkMove(scope, path, to);
      await fs.rename(path, to);
      return true;
    }
    const found = await find(fs, path, encodingOf(step));
    const outcome = await outcomeOf(found.content, step);
    if (outcome === undefined) return false;
    if (!(await isSame(found.content, outcome)))
      await replace(fs, path, found, outcome, found.entry ?? details);
    return true;
  }).catch((error: unknown) => {
    if (hasCode(error, 'ALREADY_EXISTS', 'NOT_A_DIRECTORY')) return false;
    throw error;
  });
}

/** Removes the folders that were made for a file which has now gone, for as long as they are empty. */
async function removeFolders({ fs }: Scope, path: string, outermost: string): Promise<void> {
  for (let folder = parentOf(path); isWithin(folder, outermost); folder = parentOf(folder)) {
    const entries = await ifFound(fs.readdir(folder));
    if (entries?.length) return;
    await fs.rm(folder, { force: true });
  }
}

function toStep(scope: Scope, change: Change, index: number, isUndo: boolean): Step {
  const [path, to] = [scope.resolve(change.path), change.to && scope.resolve(change.to)];
  if (!isUndo) return { ...change, index, path, to, madeFolder: undefined };
  const madeFolder = change.madeFolder && scope.resolve(change.madeFolder);
  return {
    ...change,
    index,
    madeFolder,
    path: to ?? path,
    to: to && path,
    before: change.after,
    after: change.before,
  };
}

export async function reverse(
  scope: Scope,
  changes: Change[],
  job: {
    indexes: number[];
    direction: 'undo' | 'redo';
    onDone: (index: number) => Promise<void>;
    result: ChangeResult;
  },
): Promise<void> {
  const { indexes, direction, onDone, result } = job;
  const isUndo = direction === 'undo';
  const steps = (isUndo ? indexes.toReversed() : indexes).map((index) =>
    toStep(scope, changes[index] as Change, index, isUndo),
  );
  const note = (list: string[], path: string) =>
    list.includes(scope.shown(path)) || list.push(scope.shown(path));
  const left = new Set<Step>();
  const groups = groupsOf(steps);
  for (const group of groups)
    if (!(await isPossible(scope, group))) group.forEach((step) => left.add(step));
  for (const step of steps) {
    if (left.has(step) || !(await make(scope, step))) {
      groups.find((group) => group.includes(step))?.forEach((each) => left.add(each));
      note(result.kept, step.path);
      continue;
    }
    if (step.madeFolder && scope.shown(step.madeFolder) !== '/')
      await removeFolders(scope, step.path, step.madeFolder);
    await onDone(step.index);
    note(result.changed, step.to ?? step.path);
  }
}
