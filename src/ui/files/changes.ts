// The changes that a user can make to files. Each refuses, with a sentence, what would lose any.
import { childOf, isWithin, nameOf, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { HEADER_PATH } from '../../base/layout.js';
import { fillCount } from '../common/format.js';
import { fill, type FileLabels } from '../common/labels.js';
import { chatFoldersIn } from '../../fs/chatFolders.js';
import { explain, Refusal } from './problems.js';
import type { Hiding } from './useHiding.js';

/** Leaves out the paths that go along with a folder that is among them. */
function outermost(paths: readonly string[]): string[] {
  const all = new Set(paths);
  const isInside = (path: string): boolean =>
    path !== '/' && (all.has(parentOf(path)) || isInside(parentOf(path)));
  return paths.filter((path) => !isInside(path));
}

export function createChanges(fs: Fs, { isHidden, fixedPaths }: Hiding, labels: FileLabels) {
  const refusal = (label: string, name: string) => new Refusal(fill(label, { name }));

  async function freePath(folder: string, name: string, from?: string) {
    if (/\/|^\.\.?$/.test(name)) throw refusal(labels.badName, name);
    const path = childOf(folder, name);
    if (path === HEADER_PATH || isHidden(path)) throw refusal(labels.reservedName, name);
    // A rename checks for itself, and knows a disk where `a` and `A` are one file.
    if (from === undefined && (await fs.exists(path))) throw refusal(labels.nameTaken, name);
    return path;
  }

  async function checkHoldsNothingHidden(path: string) {
    // A chat may have begun since `fixedPaths` was worked out.
    for (const fixed of [...fixedPaths, ...(await chatFoldersIn(fs, path))]) {
      if (isWithin(fixed, path) && (await fs.exists(fixed)))
        throw refusal(labels.holdsHidden, nameOf(path));
    }
  }

  async function rename(from: string, folder: string, name: string) {
    if (isWithin(folder, from)) throw refusal(labels.moveIntoItself, name);
    const to = await freePath(folder, name, from);
    await checkHoldsNothingHidden(from);
    if (to !== from) await fs.rename(from, to);
    return to;
  }

  /** One failure does not stop the rest. Rejects with the first few sentences. */
  async function forEach(paths: readonly string[], work: (path: string) => Promise<unknown>) {
    const problems: string[] = [];
    for (const path of outermost(paths))
      await work(path).catch((error: unknown) => problems.push(explain(error, path, labels)));
    const more =
      problems.length > 3 ? [fillCount(labels.moreFailed, problems.length - 3, labels)] : [];
    const message = [...problems.slice(0, 3), ...more].join(' ');
    if (message) throw new Refusal(message);
  }

  return {
    rename: (path: string, name: string) => rename(path, parentOf(path), name),
    move: (paths: readonly string[], folder: string) =>
      forEach(paths, (path) => rename(path, folder, nameOf(path))),
    remove: (paths: readonly string[]) =>
      forEach(paths, async (path) => {
        await checkHoldsNothingHidden(path);
        await fs.rm(path, { recursive: true, force: true });
      }),
    async create(kind: Entry['kind'], folder: string, name: string) {
      const path = await freePath(folder, name);
      await (kind === 'file' ? fs.writeFile(path, '', { overwrite: false }) : fs.mkdir(path));
      return path;
    },
  };
}
