// The versions of one field, and the rules by which they replace each other. No rule reads the time.
import { randomId } from '../../base/ids.js';
import { digestOf } from '../../base/digest.js';

/** For each chain of edits, how many of them a version includes. */
export type Clock = Record<string, number>;

export interface Version {
  /** Of the value. It is `ABSENT` for a field that was removed. */
  hash: string;
  /** Absent for a value that was never edited. */
  clock?: Clock | undefined;
  /** Decides between versions that do not know of each other. */
  weight?: number | undefined;
  /** Left out on a device whose chat holds it. */
  value?: unknown;
}

export const ABSENT = '';
/** In a clock, this replaces every unedited value. */
export const ANY_FIRST = '*';

/** Numbers, flags and roles stand for themselves, which saves most of the hashing. */
export function hashOf(field: string, value: unknown): string {
  if (value === undefined) return ABSENT;
  const isPlain = field === 'role' || typeof value === 'number' || typeof value === 'boolean';
  return isPlain ? JSON.stringify(value) : digestOf(value).slice(0, 16);
}

const clockOf = ({ clock, hash }: Version): Clock => clock ?? { [`=${hash}`]: 1 };

/** The part of a version's clock that counts edits. */
export const editsOf = ({ clock = {} }: Version): Clock =>
  Object.fromEntries(Object.entries(clock).filter(([chain]) => /^\w/.test(chain)));

export const includes = (a: Clock, b: Clock): boolean =>
  Object.entries(b).every(([chain, count]) => (a[chain] ?? 0) >= count);

export function joinClocks(clocks: Clock[]): Clock {
  const joined: Clock = {};
  for (const clock of clocks)
    for (const [chain, count] of Object.entries(clock))
      joined[chain] = Math.max(joined[chain] ?? 0, count);
  return joined;
}

export const clockAfter = (versions: Version[]): Clock => joinClocks(versions.map(clockOf));

export function replaces(a: Version, b: Version): boolean {
  if (!a.clock) return false;
  if (!b.clock) return ANY_FIRST in a.clock || `=${b.hash}` in a.clock;
  return includes(a.clock, b.clock) && !includes(b.clock, a.clock);
}

/** Equal for the same version on every device. */
export const versionKey = ({ hash, clock }: Version): string =>
  clock ? hash + Object.entries(clock).sort().join() : hash;

const editCount = (version: Version) =>
  Object.values(editsOf(version)).reduce((sum, count) => sum + count, 0);

const winnerFirst = (a: Version, b: Version) =>
  (b.weight ?? 0) - (a.weight ?? 0) ||
  editCount(b) - editCount(a) ||
  (versionKey(a) < versionKey(b) ? 1 : -1);

/** The versions that stand once `added` has arrived, the winner first. It gives `versions` if none changes. */
export function withVersion(versions: Version[], added: Version): Version[] {
  if (!versions.length) return [added];
  const key = versionKey(added);
  if (versions.some((each) => replaces(each, added) || versionKey(each) === key)) return versions;
  return [...versions.filter((each) => !replaces(added, each)), added].sort(winnerFirst);
}

/**
 * Counts edits. A chain is extended only from its end, and only by the program that began it, so no
 * two edits get the same count, even on a device that was cloned or restored from a backup.
 */
export class Chains {
  private readonly ends = new Map<string, number>();

  extend(clock: Clock): Clock {
    const chain =
      Object.keys(clock).find((each) => this.ends.get(each) === clock[each]) ?? randomId(6);
    const count = (clock[chain] ?? 0) + 1;
    this.ends.set(chain, count);
    return { ...clock, [chain]: count };
  }
}
