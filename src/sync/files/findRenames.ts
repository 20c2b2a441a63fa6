// Finds out which of the files that have gone are those that have appeared. It needs no event, so it
// also sees what another program has done while the app was closed.
import { inGroups } from '../../base/inGroups.js';
import { decodeText } from '../../fs/bytes.js';
import { nameOf, parentOf } from '../../fs/paths.js';
import { wrapperOf } from '../../fs/stack.js';
import { shownOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import type { Clock, Version } from '../engine/versions.js';
import { FIELD, fileIn, fileVersion, FOLDER, movedVersion, RENAMED } from './entries.js';
import type { FileValue } from './entries.js';
import type { Tree } from './Tree.js';
import { withVersions } from './withVersions.js';

/** With more files than this on either side, their words are not compared. */
const MAX_COMPARED = 50;

/** For each file or folder, the version that it had before it went, or has now that it is new. */
type Side = Map<Item, Version>;
type KeyOf = (item: Item, file: FileValue) => string | number | undefined;

/** What a file that was renamed has in common with what it was, the surest sign first. */
const SIGNS: KeyOf[] = [
  ({ uid, createdAt }, { blobs }) => `${createdAt} ${blobs.join()} ${nameOf(uid)}`,
  ({ createdAt }, { blobs }) => `${createdAt} ${blobs.join()}`,
  ({ uid, createdAt }) => createdAt && `${createdAt} ${nameOf(uid)}`,
  ({ createdAt }) => createdAt,
  ({ uid }, { blobs }) => blobs[0] && `${blobs.join()} ${nameOf(uid)}`,
  (_, { blobs }) => blobs[0] && blobs.join(),
];

function byKey(side: Side, keyOf: KeyOf): Map<unknown, Item[]> {
  const groups = new Map<unknown, Item[]>();
  for (const [item, version] of [...side].sort(([a], [b]) => (a.uid < b.uid ? -1 : 1))) {
    const file = fileIn(version);
    const key = file && keyOf(item, file);
    if (key !== undefined && !groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

async function wordsOf(tree: Tree, side: Side): Promise<[Item, Set<string>][]> {
  const files = [...side].filter(([, version]) => fileIn(version)?.blobs.length === 1);
  if (files.length > MAX_COMPARED) return [];
  return Promise.all(
    files.map(async ([item, version]) => {
      const bytes = await tree.readBase(fileIn(version)?.blobs[0] as string);
      // Pairs of characters stand for words in scripts that have no spaces.
      const words =
        bytes && decodeText(bytes).match(/[\p{Ideographic}\p{sc=Hiragana}\p{sc=Thai}]{1,2}|\S+/gu);
      return [item, new Set(words)];
    }),
  );
}

/** Pairs of texts that share at least half of their words, the most alike first. */
async function similarPairs(tree: Tree, gone: Side, added: Side): Promise<[Item, Item][]> {
  const pairs: [Item, Item, number][] = [];
  const candidates = await wordsOf(tree, added);
  for (const [from, before] of candidates.length ? await wordsOf(tree, gone) : [])
    for (const [to, after] of candidates) {
      // Storage that keeps the time of a file's making has already said that these are two files.
      if (from.createdAt && to.createdAt) continue;
      const shared = [...before].filter((word) => after.has(word)).length;
      const likeness = shared / Math.max(before.size, after.size);
      if (likeness >= 0.5) pairs.push([from, to, likeness]);
    }
  return pairs.sort((a, b) => b[2] - a[2]).map(([from, to]) => [from, to]);
}

/** Puts `version` in the place of the one that a scan has just noted. */
export function replaceNoted(ledger: Ledger, item: Item, version: Version, more?: Clock): void {
  const clock = ledger.clockAfterEdit([shownOf(item, FIELD) as Version], more);
  ledger.put(item, FIELD, { ...version, clock });
  item.shown?.set(FIELD, { ...version, clock });
}

/** Replaces the deletions and the new files that a scan has just noted with renames, where they are that. */
export async function noteRenames(
  tree: Tree,
  ledger: Ledger,
  gone: Side,
  added: Side,
  round: Round,
) {
  const renames: [from: string, to: string][] = [];

  /** The folders above were renamed too, for as long as each has gone and its counterpart is new. */
  function pairFolders(fromUid: string, toUid: string) {
    const [from, to] = [fromUid, toUid].map((uid) => ledger.items.get(parentOf(uid)));
    if (!from || !to || ![gone.get(from), added.get(to)].every((v) => v?.hash === FOLDER.hash))
      return;
    gone.delete(from);
    replaceNoted(ledger, from, movedVersion(to.uid));
    if (nameOf(from.uid) === nameOf(to.uid)) pairFolders(from.uid, to.uid);
  }

  function pair(from: Item, to: Item) {
    const [old, now] = [gone.get(from), added.get(to)];
    if (!old || !now) return;
    gone.delete(from);
    added.delete(to);
    replaceNoted(ledger, from, movedVersion(to.uid));
    replaceNoted(ledger, to, fileVersion(fileIn(now) as FileValue, fileIn(old)), RENAMED);
    pairFolders(from.uid, to.uid);
    renames.push([tree.pathOf(from.uid), tree.pathOf(to.uid)]);
  }

  for (const keyOf of SIGNS) {
    const arrivals = byKey(added, keyOf);
    for (const [key, sources] of byKey(gone, keyOf)) {
      const targets = arrivals.get(key);
      // Files that nothing tells apart are paired in the order of their paths.
      if (targets?.length === sources.length)
        for (const [at, from] of sources.entries()) pair(from, targets[at] as Item);
      await round.pace();
    }
  }
  for (const [from, to] of await similarPairs(tree, gone, added)) pair(from, to);
  if (round.isUploadOnly) return;
  const versions = wrapperOf(withVersions(tree.fs));
  await inGroups(renames, 64, async ([from, to]) => versions?.followRename?.(from, to));
}
