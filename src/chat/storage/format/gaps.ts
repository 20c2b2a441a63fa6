// Arithmetic on a timeline's gaps.
import { comparePlaces, isGap, type Gap, type Place } from './places.js';

export const START: Place = [-Infinity, '', 0];
export const END: Place = [Infinity, '', 0];

/** A message's place as the end of a gap. */
export const boundOf = ({
  ts = 0,
  key = '',
}: {
  ts?: number | undefined;
  key?: string | undefined;
}): Place => [ts, key, 0];

export const isBefore = (a: Place, b: Place): boolean => comparePlaces(a, b) < 0;

/** Whether messages may be missing between two places. */
export function isGapBetween(gaps: readonly Gap[] = [], a: Place, b: Place): boolean {
  const [older, newer] = isBefore(a, b) ? [a, b] : [b, a];
  return (
    isBefore(older, newer) &&
    gaps.some(({ after = START, before }) => isBefore(after, newer) && isBefore(older, before))
  );
}

/** What is left of `gaps` once all from `from` to `to` is stored. */
export const withoutRange = (gaps: readonly Gap[], from: Place, to: Place): Gap[] =>
  gaps.flatMap((gap) => {
    if (!isGapBetween([gap], from, to)) return gap;
    return [
      ...(isBefore(gap.after ?? START, from) ? [{ ...gap, before: from }] : []),
      ...(isBefore(to, gap.before) ? [{ ...gap, after: to }] : []),
    ];
  });

/** The valid ones of `gaps`, each once and oldest first, as they are stored. */
export function sortedGaps(gaps: readonly unknown[]): Gap[] | undefined {
  const byEnds = new Map(
    gaps
      .filter(isGap)
      .map(({ after, before }) => [
        JSON.stringify([before, after]),
        { ...(after && { after }), before },
      ]),
  );
  const sorted = [...byEnds.values()].sort(
    (a, b) =>
      comparePlaces(a.before, b.before) || comparePlaces(a.after ?? START, b.after ?? START),
  );
  return sorted.length ? sorted : undefined;
}
