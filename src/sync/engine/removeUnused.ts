// The part of a compaction that deals with blobs.
import { ifFound } from '../../base/errors.js';
import { SMALL_BUNDLE_BYTES } from './Bundles.js';
import { allVersions, blobsOf } from './items.js';
import { DAY_MS } from './planCompaction.js';
import type { Round, Source } from './source.js';

/** How long a file that nothing names may wait for the rest of its upload. */
const STRAY_MS = 7 * DAY_MS;

async function usedNames({ local, series }: Source, { blobs }: Round): Promise<Set<string>> {
  const hashes = new Set(local.state.foreignBlobs);
  for (const { doc, hasBlobs } of [...local.heads.values()])
    for (const item of hasBlobs ? (await local.ledger(doc)).items.values() : [])
      for (const hash of blobsOf(item.fixed, allVersions(item), series === 'f')) hashes.add(hash);
  return new Set((await Promise.all([...hashes].map((hash) => blobs.namesOf(hash)))).flat());
}

/**
 * Merges the small bundles, and writes others again without the `unwanted` blobs. All else of an
 * input is in an output before the input goes, so devices may do this at once.
 */
async function rewriteBundles({ remote, blobs: { bundles } }: Round, unwanted: Set<string>) {
  const all = [...bundles.whole.values()];
  const small = all.filter(({ size }) => size <= SMALL_BUNDLE_BYTES);
  const inputs = all.filter(
    (bundle) =>
      (small.length > 1 && small.includes(bundle)) ||
      [...bundle.places.keys()].some((name) => unwanted.has(name)),
  );
  const copied = new Set(unwanted);
  for (const bundle of inputs) {
    const kept = [...bundle.places].filter(([name]) => !copied.has(name));
    if (!kept.length) continue;
    const content = await ifFound(remote.files.read(bundles.pathOf(bundle), bundle.size));
    // Another device is replacing it, and its outputs are left for the next compaction.
    if (content?.length !== bundle.size) return bundles.flush();
    for (const [name, { start, end }] of kept) {
      copied.add(name);
      await bundles.add(name, content.subarray(start, end));
    }
  }
  await bundles.flush();
  for (const bundle of inputs) {
    bundles.whole.delete(bundle.name);
    await remote.files.remove(bundles.pathOf(bundle));
  }
}

/**
 * Removes the blobs that only `dropped` records named, and old files that nothing names. A device that
 * still needs such a blob uploads it again when it sees that packs have gone.
 */
export async function removeUnused(source: Source, round: Round, dropped: Set<string>) {
  const { state } = source.local;
  const { blobs, remote } = round;
  const [used, files] = [await usedNames(source, round), await blobs.list()];
  const { whole, unusable } = blobs.bundles;
  const unwanted = new Set<string>();
  for (const hash of dropped)
    for (const name of await blobs.namesOf(hash)) if (!used.has(name)) unwanted.add(name);

  const packs = remote.packsOf(source.series);
  const partial = packs.flatMap(({ name, isPartial }) => (isPartial ? name : []));
  const isAllRead = packs.every(({ name, isPartial }) => isPartial || name in state.packs);
  const bundled = [...whole.values()].flatMap(({ places }) => [...places.keys()]);
  const unnamed = isAllRead ? [...files.keys(), ...bundled].filter((name) => !used.has(name)) : [];
  const strays: Record<string, number> = {};
  for (const name of [...unnamed, ...unusable, ...partial]) {
    const since = state.strays?.[name] ?? Date.now();
    if (Date.now() - since >= STRAY_MS) unwanted.add(name);
    else if (!unwanted.has(name)) strays[name] = since;
  }
  for (const name of unwanted)
    if (partial.includes(name)) await remote.remove(name);
    else if (files.delete(name) || unusable.includes(name))
      await remote.files.remove(`${blobs.folder}/${name}`);
  await rewriteBundles(round, unwanted);
  state.strays = strays;
}
