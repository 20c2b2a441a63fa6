// The two halves of a round: reading the packs that are new, and uploading local changes.
import { hasCode } from '../../base/errors.js';
import { inGroups } from '../../base/inGroups.js';
import { allVersions, blobsOf, factsOf, versionsIn } from './items.js';
import type { State } from './LocalState.js';
import { docTags, MAX_PACK_LENGTH, PackWriter } from './PackWriter.js';
import { shortName, type Pack, type PackFile, type Segment } from './Remote.js';
import type { Round, Source } from './source.js';

/** Conversations that are visited together share their trips to storage. */
const VISITS_AT_ONCE = 32;

/** A pack that cannot be used is reported, and holds up no other. */
export const readPack = (round: Round, file: PackFile) =>
  round.remote.read(file).catch((error: unknown) => {
    if (!hasCode(error, 'CORRUPT', 'LOCKED')) throw error;
    round.problems.push(error);
    return undefined;
  });

function noteForeignBlobs(state: State, { records }: Segment): void {
  const blobs = records.flatMap(({ fixed }) => blobsOf(fixed, [], false));
  if (blobs.length) state.foreignBlobs = [...new Set([...(state.foreignBlobs ?? []), ...blobs])];
}

/** Applies packs, a few megabytes at a time. `onRead` sees each one first. */
async function readPacks(
  source: Source,
  round: Round,
  files: PackFile[],
  onRead: (pack: Pack) => void,
): Promise<void> {
  const { local } = source;
  round.advance(0, files.length);
  for (let at = 0; at < files.length;) {
    const byDoc = new Map<string, Segment[]>();
    const read: Record<string, string> = {};
    const start = at;
    for (let length = 0; at < files.length && length < MAX_PACK_LENGTH / 2;) {
      await round.pace();
      const file = files[at++] as PackFile;
      const pack = await readPack(round, file);
      if (!pack) continue;
      onRead(pack);
      length += pack.length;
      read[file.name] = docTags(pack.segments.map(({ doc }) => doc));
      for (const each of pack.segments)
        if (local.syncs(each.doc)) byDoc.set(each.doc, [...(byDoc.get(each.doc) ?? []), each]);
        else noteForeignBlobs(local.state, each);
    }
    const seqOf = (segments: Segment[]) =>
      segments.reduce((seq, { about }) => Math.max(seq, about?.seq ?? 0), 0);
    const docs = [...byDoc].sort(([, a], [, b]) => seqOf(b) - seqOf(a));
    round.advance(at - start, docs.length);
    await inGroups(docs, VISITS_AT_ONCE, async ([doc, segments]) => {
      await round.pace();
      await source.visit(doc, segments, round);
      round.advance(1);
    });
    Object.assign(local.state.packs, read);
    await local.saveState();
  }
}

const wholePacks = ({ series }: Source, { remote }: Round) =>
  remote.packsOf(series).filter(({ isPartial }) => !isPartial);

/** Reads the new packs, and gives whether any that was read before has gone. */
export async function pull(source: Source, round: Round): Promise<boolean> {
  const { state } = source.local;
  const files = wholePacks(source, round);
  const present = new Set(files.map(({ name }) => shortName(name)));
  const listed = new Set(files.map(({ name }) => name));
  const missing = Object.keys(state.packs).filter((name) => !listed.has(name));
  if (state.needsAudit) return true;
  const compactions: Omit<Pack, 'segments'>[] = [];
  const unread = files.filter(({ name }) => !(name in state.packs));
  await readPacks(source, round, unread, ({ replaces, parts }) => {
    if (replaces) compactions.push({ replaces, parts });
  });
  if (!missing.length) return false;
  const replaced = new Set(
    compactions.flatMap(({ replaces = [], parts = [] }) =>
      parts.every((part) => present.has(part)) ? replaces : [],
    ),
  );
  state.needsAudit = missing.some((name) => !replaced.has(shortName(name)));
  for (const name of missing) Reflect.deleteProperty(state.packs, name);
  await source.local.saveState();
  return true;
}

/** Reads every pack, and marks for upload whatever this device knows and the remote does not. */
export async function audit(source: Source, round: Round): Promise<void> {
  const { local } = source;
  const found = new Map<string, Set<string>>();
  Object.assign(local.state, { packs: {}, foreignBlobs: undefined });
  await readPacks(source, round, wholePacks(source, round), ({ segments }) => {
    for (const { doc, records } of segments) {
      const facts = found.get(doc) ?? new Set();
      found.set(doc, facts);
      for (const record of records)
        for (const fact of factsOf(record, versionsIn(record))) facts.add(fact);
    }
  });
  for (const doc of [...local.heads.keys()]) {
    await round.pace();
    const ledger = await local.ledger(doc);
    for (const item of ledger.items.values())
      if (factsOf(item, allVersions(item)).some((fact) => !found.get(doc)?.has(fact)))
        ledger.send(item);
    if (ledger.isTouched) await local.save(ledger);
  }
  local.state.needsAudit = false;
  await local.saveState();
}

/** Visits `changed`, and uploads all that is unsent, but for segments that `isKnown` picks out. */
export async function push(
  source: Source,
  round: Round,
  changed: string[],
  isKnown?: (segment: Segment) => boolean,
): Promise<void> {
  const { local, series } = source;
  const docs = [...new Set([...changed, ...local.unfinished])];
  const sent: [doc: string, count: number][] = [];
  const rank = (round.remote.packsOf(series)[0]?.rank ?? 0) + 1;
  const writer: PackWriter = new PackWriter(round, series, rank, async () => {
    // The pack is noted first, so that its loss is noticed once its records count as sent.
    Object.assign(local.state.packs, writer.written);
    await local.saveState();
    await local.acknowledge(sent.splice(0));
  });
  round.advance(0, docs.length);
  while (docs.length) {
    const group = docs.splice(0, VISITS_AT_ONCE);
    await round.pace();
    await inGroups(group, VISITS_AT_ONCE, (doc) => source.visit(doc, [], round));
    for (const doc of group) {
      const head = local.heads.get(doc);
      if (!head?.hasUnsent) continue;
      const isWhole = await source.collect(doc, round, async (segment) => {
        await round.pace();
        if (isKnown?.(segment)) return;
        await writer.add(segment);
        round.result.pushed += segment.records.length;
      });
      if (isWhole) sent.push([doc, head.count]);
    }
    round.advance(group.length);
  }
  await writer.flush();
}
