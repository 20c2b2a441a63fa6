// A checksum of the names of conversations' folders. It is a sum, so the order does not matter and
// the checksums of the list's pages add up. Each page's name ends in its own, which lets the whole
// list be compared with `conv/` without reading any page.
import { hashOf } from '../../../base/hash.js';
import { randomId } from '../../../base/ids.js';
import { encodeName } from '../format/names.js';
import type { Listed } from '../format/summary.js';

export const addChecksums = (checksums: number[]): number =>
  checksums.reduce((sum, checksum) => (sum + checksum) >>> 0, 0);

/** With one round, the hashes of `c0` and `c3` would add up to those of `c1` and `c2`. */
const hashTwice = (name: string) => hashOf(`${hashOf(name)}`);

/** A name that no conversation can have, such as `.DS_Store`, does not count. */
export const checksumOfFolders = (names: string[]): number =>
  addChecksums(names.filter((name) => /^[a-z0-9_%-]+$/.test(name)).map(hashTwice));

export const checksumOf = (records: Iterable<Listed>): number =>
  checksumOfFolders(Array.from(records, ({ convId }) => encodeName(convId)));

const RANDOM_BYTES = 5;

export const newPageName = (records: Listed[]): string =>
  randomId(RANDOM_BYTES) + checksumOf(records).toString(16).padStart(8, '0');

/** `undefined` for a page that release 0.1.0 wrote, whose name is only the random part. */
export function checksumInName(pageName: string): number | undefined {
  const checksum = pageName.slice(RANDOM_BYTES * 2);
  return checksum ? parseInt(checksum, 16) : undefined;
}
