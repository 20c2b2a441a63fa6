// Keeps the remote small: merges small packs, and rewrites those that hold what was deleted or
// replaced. Every fact of an input is in an output before the input goes, so devices may do it at once.
import { readPack } from './exchange.js';
import { blobsOf, factsOf, isOutdated, toRecord, versionsIn, withoutFields } from './items.js';
import { PackWriter } from './PackWriter.js';
import { knownPacks, sizeOf, type CompactionPlan } from './planCompaction.js';
import { shortName, type PackFile, type Segment } from './Remote.js';
import { removeUnused } from './removeUnused.js';
import type { Round, Source } from './source.js';
import { includes } from './versions.js';

/** A device that has missed more packs than this reads the whole remote again. */
const MAX_REPLACED_NAMES = 1000;

/** A segment without what this device knows to be replaced or deleted. */
async function prune(source: Source, segment: Segment, blobs: Set<string>) {
  const ledger = await source.local.ledger(segment.doc);
  const isErased = source.isErased(segment.doc);
  let isChanged = false;
  const records = segment.records.map((record) => {
    const item = ledger.items.get(record.uid);
    const versions = versionsIn(record);
    for (const hash of blobsOf(record.fixed, versions, source.series === 'f')) blobs.add(hash);
    if (!item) return { record, versions };
    const kept = versions.filter(([field, version]) => !isOutdated(item, field, version));
    isChanged ||= kept.length < versions.length;
    for (const [, version] of isErased && !record.uid ? kept : []) {
      isChanged ||= version.value !== undefined;
      version.value = undefined;
    }
    if (!item.gone || (record.gone && includes(record.gone, item.gone)))
      return { record, versions: kept };
    isChanged = true;
    return { record: withoutFields(item), versions: kept };
  });
  return { records, isChanged };
}

/** Rewrites `needed`, and those of `suspects` that hold something outdated. Gives the blobs that they named. */
async function rewrite(source: Source, round: Round, needed: PackFile[], suspects: PackFile[]) {
  const { series } = source;
  const files = round.remote
    .packsOf(series)
    .filter((f) => needed.includes(f) || suspects.includes(f));
  const writer = new PackWriter(round, series, files[0]?.rank ?? 0);
  const written = new Map<string, Set<string>>();
  const blobs = new Set<string>();
  const inputs: string[] = [];
  const earlier: string[] = [];
  round.advance(0, files.length);
  for (const file of files) {
    const pack = await readPack(round, file);
    const pruned = [];
    for (const segment of pack?.segments ?? []) {
      await round.pace();
      pruned.push({ ...segment, ...(await prune(source, segment, blobs)) });
    }
    round.advance(1);
    if (!pack || !(needed.includes(file) || pruned.some(({ isChanged }) => isChanged))) continue;
    inputs.push(file.name);
    earlier.push(...(pack.replaces ?? []));
    for (const { doc, about, records } of pruned) {
      const facts = written.get(doc) ?? new Set();
      written.set(doc, facts);
      const fresh = records.flatMap(({ record, versions }) => {
        // A copy of the details that has its values must not give way to one that has lost them.
        const suffix = record.uid ? '' : versions.map(([, v]) => +(v.value === undefined)).join('');
        const unwritten = factsOf(record, versions).filter((fact) => !facts.has(fact + suffix));
        for (const fact of unwritten) facts.add(fact + suffix);
        return unwritten.length ? toRecord(record, versions) : [];
      });
      await writer.add({ doc, about, records: fresh });
    }
  }
  if (inputs.length) {
    const replaces = [...new Set([...inputs.map(shortName), ...earlier])];
    replaces.length = Math.min(replaces.length, inputs.length + MAX_REPLACED_NAMES);
    await writer.flush({ replaces, parts: Object.keys(writer.written).map(shortName) });
  }
  return { blobs, outputs: writer.written, inputs: inputs.filter((n) => !(n in writer.written)) };
}

export async function compact(source: Source, round: Round, plan: CompactionPlan): Promise<void> {
  const { local } = source;
  const { state } = local;
  const { needed, suspects, erased, hasDoubled } = plan;
  const { blobs, inputs, outputs } = await rewrite(source, round, needed, suspects);
  Object.assign(state.packs, outputs);
  await local.saveState();
  await removeUnused(source, round, blobs);
  for (const name of inputs) {
    await round.remote.remove(name);
    Reflect.deleteProperty(state.packs, name);
  }
  state.compactedAt = Date.now();
  if (hasDoubled) state.compactBytes = sizeOf(knownPacks(source, round));
  await local.saveState();
  await local.store(
    erased.map((head) => local.headWrite(Object.assign(head, { hasErased: false }))),
  );
}
