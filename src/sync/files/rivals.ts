// Settles a file that has several versions: by a merge, or with a conflict copy.
import { sameJson } from '../../base/json.js';
import { shownOf, type Item } from '../engine/items.js';
import { hashBytes } from '../engine/Keyring.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import { clockAfter, includes, replaces, type Version } from '../engine/versions.js';
import {
  baseOf,
  contentIdOf,
  copyNameOf,
  FIELD,
  fileIn,
  fileVersion,
  MAX_TEXT_BYTES,
  movedTo,
  type FileValue,
} from './entries.js';
import { followRenames } from './followRenames.js';
import { isJsonFile, mergeText } from './mergeText.js';
import type { Tree } from './Tree.js';

async function readText(tree: Tree, { blobs }: Round, hash: string | undefined) {
  if (!hash) return hash === undefined ? undefined : new Uint8Array();
  return (await tree.readBase(hash)) ?? blobs.readIfKept(hash);
}

/** Gives what `mergeText` does, as versions. */
async function merge(
  tree: Tree,
  round: Round,
  uid: string,
  a: FileValue,
  b: FileValue,
): Promise<Version[]> {
  const isSame = (x: unknown, y: unknown) => x === undefined || y === undefined || sameJson(x, y);
  if (!isSame(a.type, b.type) || !isSame(a.metadata, b.metadata)) return [];
  const details = { type: a.type ?? b.type, metadata: a.metadata ?? b.metadata };
  if (sameJson(a.blobs, b.blobs)) return [fileVersion({ ...a, ...details }, a, b)];
  const hashes = [contentIdOf(a), baseOf(a, b), contentIdOf(b)];
  // One side has left the content as it was, as a rename does, so any kind of file can take the other's.
  if (hashes[1] === hashes[0]) return [fileVersion({ ...b, ...details }, b, a)];
  if (hashes[1] === hashes[2]) return [fileVersion({ ...a, ...details }, a, b)];
  if (hashes[1] === undefined && !isJsonFile(uid)) return [];
  const [own, base, other] = await Promise.all(hashes.map((hash) => readText(tree, round, hash)));
  const versions = [];
  for (const merged of own && other ? await mergeText(uid, own, base, other) : []) {
    const blobs = merged.length ? [await hashBytes(merged)] : [];
    if (blobs[0]) await tree.keepBase(blobs[0], merged);
    versions.push(fileVersion({ blobs, size: merged.length, ...details }, a, b));
  }
  return versions;
}

/** Gives `version` a place beside `uid`. */
export function putCopy(ledger: Ledger, uid: string, version: Version, round: Round): void {
  const copy = ledger.item(copyNameOf(uid, version));
  const earlier = copy.fields.get(FIELD) ?? [];
  if (earlier[0]?.hash) return;
  // An earlier copy of the same content may have been deleted, and this is a new conflict.
  const clock = ledger.clockAfterEdit([...earlier, { hash: version.hash }]);
  const { was, ...value } = fileIn(version) as FileValue;
  ledger.put(copy, FIELD, { ...version, value, clock: earlier.length ? clock : undefined });
  round.result.conflicts++;
}

function isNeedless(version: Version, rivals: Version[]): boolean {
  const { was, blobs = [] } = fileIn(version) ?? {};
  // Winning over a rival is no edit, so it gives way to an edit or a deletion of the content that won.
  if (was)
    return rivals.some((other) => !fileIn(other)?.was && !movedTo(other) && replaces(other, was));
  // A device that begins with an old backup brings a text which the others have edited since.
  const isLater = (other: Version) =>
    !!other.clock &&
    other.hash !== version.hash &&
    fileIn(other)?.from?.includes(blobs[0] as string);
  return !version.clock && rivals.some(isLater);
}

/**
 * Keeps the version's content where a user's next save cannot replace it, and gives whether that
 * worked. A small one is kept on this device, where no other device's compaction can remove it either.
 */
async function secure(tree: Tree, item: Item, version: Version, round: Round): Promise<boolean> {
  const file = fileIn(version);
  const hash = file && file.size <= MAX_TEXT_BYTES && file.blobs[0];
  if (hash && (await tree.readBase(hash))) return true;
  if (!(await tree.upload(item, version, round))) return false;
  if (!hash) return true;
  const bytes = await round.blobs.readIfKept(hash);
  if (bytes) await tree.storeBase(hash, bytes);
  return !!bytes;
}

/**
 * The versions to settle among, or `undefined` if the content of one must be waited for, so that
 * none becomes a copy only for being late.
 */
async function rivalsOf(tree: Tree, item: Item, round: Round): Promise<Version[] | undefined> {
  const all = item.fields.get(FIELD) ?? [];
  const versions = all.filter((version) => !isNeedless(version, all));
  const shown = shownOf(item, FIELD);
  const [here, late]: [Version[], Version[]] = [[], []];
  for (const version of versions)
    ((await secure(tree, item, version, round)) ? here : late).push(version);
  if (!late.length) return here;
  if (late.some(({ hash }) => hash === shown?.hash)) return undefined;
  // Release 0.2.0 announced some merges and never uploaded them. A merge holds no edit of its own,
  // so a device that has all the edits in it can make it again.
  const isNeeded = shown && !here.some((each) => each.hash === shown.hash || replaces(each, shown));
  const parts = isNeeded && (await secure(tree, item, shown, round)) ? [...here, shown] : here;
  const isMerge = (version: Version) =>
    !!version.clock && !fileIn(version)?.was && includes(clockAfter(parts), version.clock);
  if (parts.length > 1 && late.every(isMerge)) return parts;
  return round.stopsWaiting ? [...here, ...late] : undefined;
}

/** Leaves the item with one version, if it can. Devices that do this at once come to the same one. */
export async function settleRivals(
  tree: Tree,
  ledger: Ledger,
  item: Item,
  round: Round,
): Promise<void> {
  const versions = item.fields.get(FIELD) as Version[];
  const rivals = await rivalsOf(tree, item, round);
  if (!rivals) return;
  // What a new device has made by itself never wins over what the others share.
  const isNewHere = ({ hash, clock, weight }: Version) =>
    weight === 1 && !clock && ledger.unsent.has(item) && hash === shownOf(item, FIELD)?.hash;
  const standing = followRenames(ledger, item, rivals).sort(
    (a, b) => +isNewHere(a) - +isNewHere(b),
  );
  if (versions.length === 1 && standing[0] === versions[0]) return;
  const first = standing[0] as Version;
  let winner = first;
  const seen = new Set([winner.hash]);
  for (const loser of standing) {
    const [kept, lost] = [fileIn(winner), fileIn(loser)];
    if (!lost || seen.has(loser.hash)) continue;
    seen.add(loser.hash);
    const [merged, copy] = kept ? await merge(tree, round, item.uid, kept, lost) : [];
    winner = merged ?? winner;
    if (copy ?? !merged) putCopy(ledger, item.uid, copy ?? loser, round);
  }
  const settled = { ...winner, clock: clockAfter(versions) };
  const file = winner === first && fileIn(first);
  if (file) settled.value = { was: { hash: first.hash, clock: first.clock }, ...file };
  if (!versions.every((each) => replaces(settled, each)))
    settled.clock = ledger.clockAfterEdit(versions);
  ledger.put(item, FIELD, settled);
}
