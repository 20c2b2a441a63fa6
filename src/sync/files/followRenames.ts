// Sends what was done to a file under its old name on to its new one.
import { digestOf } from '../../base/digest.js';
import { parentOf } from '../../fs/paths.js';
import { shownOf, winnerOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import { clockAfter, versionKey, type Clock, type Version } from '../engine/versions.js';
import {
  FIELD,
  fileIn,
  FOLDER,
  movedTo,
  movedVersion,
  RENAMED,
  type FileValue,
} from './entries.js';

/** Folders that two devices have moved into each other give a path that never ends. */
const MAX_STEPS = 32;

/** The item's renames, the one that wins first. A folder and the files in it choose alike. */
function renamesOf(item: Item | undefined): Version[] {
  const renames = (item?.fields.get(FIELD) ?? []).filter(movedTo);
  return renames.sort((a, b) => (`${movedTo(a)}/` < `${movedTo(b)}/` ? -1 : 1));
}

/** Where `uid` lies now, if a folder above it was renamed. */
function placeInFolder(ledger: Ledger, uid: string): string | undefined {
  for (let folder = parentOf(uid); folder.length > 1; folder = parentOf(folder)) {
    const item = ledger.items.get(folder);
    const to = item && !winnerOf(item, FIELD)?.hash && movedTo(renamesOf(item)[0]);
    if (to) return to + uid.slice(folder.length);
  }
  return undefined;
}

/** Where a file that was at `uid` has ended up. It is `undefined` if the renames lead in a circle. */
export function destinationOf(ledger: Ledger, uid: string): string | undefined {
  for (let [at, steps] = [uid, 0]; steps < MAX_STEPS; steps++) {
    const item = ledger.items.get(at);
    if (steps && item && winnerOf(item, FIELD)?.hash) return at === uid ? undefined : at;
    const next = movedTo(renamesOf(item)[0]) ?? placeInFolder(ledger, at);
    if (!next) return steps ? at : undefined;
    at = next;
  }
  return undefined;
}

/** A device that joins with a folder of its own keeps it, though one of that name was once renamed. */
export function keepOwnFolders(ledger: Ledger): void {
  for (const item of ledger.unsent) {
    const versions = item.fields.get(FIELD) ?? [];
    const shown = shownOf(item, FIELD);
    if (shown?.hash === FOLDER.hash && movedTo(versions[0]))
      ledger.put(item, FIELD, { ...FOLDER, clock: ledger.clockAfterEdit(versions) });
  }
}

/** The files that lie in a folder which was renamed. */
export function strandedFiles(ledger: Ledger): Item[] {
  const arrived = [...ledger.unapplied];
  const hasRename = arrived.some((item) => movedTo(winnerOf(item, FIELD)));
  return (hasRename ? [...ledger.items.values()] : arrived).filter(
    (item) => fileIn(winnerOf(item, FIELD)) && placeInFolder(ledger, item.uid),
  );
}

/** Whether two versions have an earlier one in common. A file that only has the same name does not. */
const areRelated = ({ clock: one = {} }: Version, { clock: other = {} }: Version) =>
  Object.keys(one).some((chain) => chain in other);

/**
 * The clock for what `version` of `from` causes at `to`. Every device comes to the same one. It has
 * nothing of the old name's clock, which may include files that merely had that name before.
 */
const clockFor = (from: string, version: Version, to: string): Clock => ({
  ...RENAMED,
  [digestOf([from, versionKey(version), to]).slice(0, 12)]: 1,
});

/** Moves on those of an item's `rivals` that belong under another name. Gives those that stay, the winner first. */
export function followRenames(ledger: Ledger, item: Item, rivals: Version[]): Version[] {
  const renames = renamesOf(item);
  const [first, ...beaten] = renames.map((version) => ({
    version,
    name: movedTo(version) as string,
  }));
  for (const { version, name } of beaten) {
    if (!first || name === first.name) continue;
    // A folder that was made by the rename goes, and a file there becomes a rival that then moves.
    const clock = { ...clockAfter([FOLDER]), ...clockFor(item.uid, version, name) };
    ledger.put(ledger.item(name), FIELD, { ...movedVersion(first.name), clock });
  }
  const to = destinationOf(ledger, item.uid);
  const leaving = rivals.filter(
    (version) =>
      to && fileIn(version) && (!first || renames.some((each) => areRelated(each, version))),
  );
  for (const version of leaving) {
    const { was, ...value } = fileIn(version) as FileValue;
    const clock = clockFor(item.uid, version, to as string);
    ledger.put(ledger.item(to as string), FIELD, { ...version, value, clock });
  }
  const staying = rivals.filter((version) => version.hash && !leaving.includes(version));
  if (staying.length) return staying;
  return first ? [first.version] : leaving.length ? [movedVersion(to as string)] : rivals;
}
