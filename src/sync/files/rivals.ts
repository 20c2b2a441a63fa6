// Settles a file that has several versions: by a merge of their lines, or with a conflict copy.
import { ifFound } from '../../base/errors.js';
import { sameJson } from '../../base/json.js';
import type { Item } from '../engine/items.js';
import { hashBytes } from '../engine/Keyring.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import { clockAfter, replaces, type Version } from '../engine/versions.js';
import { copyNameOf, FIELD, fileIn, fileVersion, lineageOf, type FileValue } from './entries.js';
import { mergeText } from './mergeText.js';
import type { Tree } from './Tree.js';

export async function readText(tree: Tree, { blobs }: Round, hash: string) {
  if (!hash) return new Uint8Array();
  const kept = await ifFound(tree.readBase(hash));
  return kept && (await hashBytes(kept)) === hash ? kept : blobs.readIfKept(hash);
}

async function merge(
  tree: Tree,
  round: Round,
  a: FileValue,
  b: FileValue,
): Promise<Version | undefined> {
  const isSame = (x: unknown, y: unknown) => x === undefined || y === undefined || sameJson(x, y);
  if (!isSame(a.type, b.type) || !isSame(a.metadata, b.metadata)) return undefined;
  const details = { type: a.type ?? b.type, metadata: a.metadata ?? b.metadata };
  if (sameJson(a.blobs, b.blobs)) return fileVersion({ ...a, ...details }, a, b);
  const [[ownHash], [otherHash]] = [lineageOf(a), lineageOf(b)];
  const baseHash = a.from?.find((hash) => b.from?.includes(hash));
  if (ownHash === undefined || otherHash === undefined || baseHash === undefined) return undefined;
  const [own, base, other] = await Promise.all(
    [ownHash, baseHash, otherHash].map((hash) => readText(tree, round, hash)),
  );
  const merged = own && base && other && (await mergeText(own, base, other));
  if (!merged) return undefined;
  const blobs = merged.length ? [await hashBytes(merged)] : [];
  if (blobs[0]) await tree.keepBase(blobs[0], merged);
  return fileVersion({ blobs, size: merged.length, ...details }, a, b);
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

/** Leaves the item with one version. Devices that do this at once come to the same one. */
export async function settleRivals(
  tree: Tree,
  ledger: Ledger,
  item: Item,
  round: Round,
): Promise<void> {
  const versions = item.fields.get(FIELD) as [Version, ...Version[]];
  // Winning over a rival is no edit, so it does not outlive a deletion of the content that won.
  const standing = versions.filter((version) => {
    const was = fileIn(version)?.was;
    return !was || !versions.some((other) => !other.hash && replaces(other, was));
  });
  const first = standing[0] as Version;
  let winner = first;
  const seen = new Set([winner.hash]);
  for (const loser of standing) {
    const [kept, lost] = [fileIn(winner), fileIn(loser)];
    if (!lost || seen.has(loser.hash)) continue;
    seen.add(loser.hash);
    const merged = kept && (await merge(tree, round, kept, lost));
    if (merged) winner = merged;
    else putCopy(ledger, item.uid, loser, round);
  }
  const settled = { ...winner, clock: clockAfter(versions) };
  const file = winner === first && fileIn(first);
  if (file) settled.value = { was: { hash: first.hash, clock: first.clock }, ...file };
  if (!versions.every((each) => replaces(settled, each)))
    settled.clock = ledger.clockAfterEdit(versions);
  ledger.put(item, FIELD, settled);
}
