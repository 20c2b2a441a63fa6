// What `useDirectory` reads: a whole directory once, and then only the entries that change.
import { writtenEntries } from '../../fs/changes.js';
import { matchesVersion } from '../../fs/entry.js';
import { ifFound } from '../../base/errors.js';
import { childOf, isWithin, normalize } from '../../fs/paths.js';
import type { Change, Entry } from '../../fs/types.js';
import type { Query } from '../liveQuery.js';

interface Listing {
  entries: readonly Entry[];
  /** Each name that has been listed, under the form in which a case-blind disk compares it. */
  spellings: Map<string, string>;
}

/** Past this many changed entries, and a quarter of all, one listing costs less than the lookups. */
const FEW_LOOKUPS = 16;

const fold = (name: string) => name.normalize().toLowerCase();

const isSame = (old: Entry | undefined, entry: Entry): old is Entry =>
  old?.kind === entry.kind &&
  (matchesVersion(old.version, entry.version) || matchesVersion(entry.version, old.version));

/** Where `name` is among sorted entries, or where it belongs. */
function positionOf(entries: readonly Entry[], name: string): number {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((entries[middle] as Entry).name < name) low = middle + 1;
    else high = middle;
  }
  return low;
}

function findEntry(entries: readonly Entry[], name: string): Entry | undefined {
  const entry = entries[positionOf(entries, name)];
  return entry?.name === name ? entry : undefined;
}

/** The entry that a change may alter. Empty for the directory itself, and `undefined` for none. */
function changedName(change: Change, path: string, { entries }: Listing): string | undefined {
  if (!isWithin(change.path, path)) return '';
  const [name = '', deeper] = change.path.slice(childOf(path, '').length).split('/');
  return deeper && findEntry(entries, name)?.kind === 'directory' ? undefined : name;
}

export const listing: Query<Listing> = {
  async load(fs, path, previous) {
    const known = previous?.entries ?? [];
    const entries = (await fs.readdir(path)).map((entry) => {
      const old = findEntry(known, entry.name);
      return isSame(old, entry) ? old : entry;
    });
    const spellings = new Map(entries.map(({ name }) => [fold(name), name]));
    const isUnchanged = entries.length === known.length && entries.every((e, i) => e === known[i]);
    return previous && isUnchanged
      ? Object.assign(previous, { spellings })
      : { entries, spellings };
  },

  async update(fs, input, current, changes) {
    const path = normalize(input);
    const { entries, spellings } = current;
    const lastChanges = new Map(
      changes.map((change) => [changedName(change, path, current), change]),
    );
    const names = new Set([...lastChanges.keys()].filter((name) => name !== undefined));
    if (names.has('') || names.size > Math.max(FEW_LOOKUPS, entries.length / 4)) return undefined;
    for (const name of names) {
      // Only a listing tells whether `A` and `a` are two files or one.
      if ((spellings.get(fold(name)) ?? name) !== name) return undefined;
      spellings.set(fold(name), name);
    }
    async function lookUp(name: string) {
      const child = childOf(path, name);
      const written = writtenEntries.get(lastChanges.get(name) as Change)?.();
      return { name, entry: written?.path === child ? written : await ifFound(fs.stat(child)) };
    }
    let next: Entry[] | undefined;
    for (const { name, entry } of await Promise.all([...names].map(lookUp))) {
      const old = findEntry(entries, name);
      if (!entry) spellings.delete(fold(name));
      if (entry ? isSame(old, entry) : !old) continue;
      next ??= entries.slice();
      next.splice(positionOf(next, name), old ? 1 : 0, ...(entry ? [entry] : []));
    }
    return next ? { entries: next, spellings } : current;
  },

  // Each new array of entries costs the page its whole length, and the writer shares that thread.
  gatherMs: ({ entries }) => Math.floor(entries.length / 1000),

  isAffected: (change, path, current) =>
    changedName(change, normalize(path), current) !== undefined,
};
