// Decides whether a compaction is due. Few rounds need one, so `compact.ts` is loaded only then.
import { docTag } from './PackWriter.js';
import type { PackFile } from './Remote.js';
import type { Round, Source } from './source.js';

const SMALL_PACK_BYTES = 128 << 10;
const MAX_SMALL_PACKS = 32;
export const DAY_MS = 86_400_000;

export const knownPacks = ({ local, series }: Source, { remote }: Round): PackFile[] =>
  remote.packsOf(series).filter(({ name }) => name in local.state.packs);

export const sizeOf = (files: PackFile[]): number => files.reduce((sum, { size }) => sum + size, 0);

/** Gives the packs that must be rewritten, and those that may hold what was `erased`. */
export function planCompaction(source: Source, round: Round, isForced: boolean) {
  const { local } = source;
  const { state } = local;
  const files = knownPacks(source, round);
  const small = files.filter(({ size }) => size < SMALL_PACK_BYTES);
  state.compactBytes ||= sizeOf(files);
  state.compactedAt ??= Date.now();
  const hasDoubled = sizeOf(files) > 2 * state.compactBytes + MAX_SMALL_PACKS * SMALL_PACK_BYTES;
  const isDue = isForced || hasDoubled || small.length > MAX_SMALL_PACKS;
  if (state.needsAudit || !(isDue || Math.abs(Date.now() - state.compactedAt) > DAY_MS))
    return undefined;
  // What replaces a record must be on the remote before that record may go.
  if ([...local.unfinished].some((doc) => local.heads.get(doc)?.hasUnsent)) return undefined;
  // The earlier texts of a file are kept until what replaces them has arrived.
  if (source.series === 'f' && local.heads.get([...local.unfinished][0] ?? '')?.missing)
    return undefined;
  const erased = [...local.heads.values()].filter(({ hasErased }) => hasErased);
  if (!isDue && !erased.length) return undefined;

  const tags = new Set(erased.map(({ doc }) => docTag(doc)));
  const suspects = files.filter(
    ({ name }) => isForced || state.packs[name]?.split(' ').some((tag) => tags.has(tag)),
  );
  const needed = hasDoubled ? files : small.length > 1 ? small : [];
  return { needed, suspects, erased, hasDoubled };
}

export type CompactionPlan = NonNullable<ReturnType<typeof planCompaction>>;
