// Merges two edits of one text, for sync and for the editor.

/** Each line keeps its own ending, so a merge changes nothing that neither side has changed. */
const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

/** Comparing takes time by the pairs of equal lines. With more than this it would hold the page. */
const MAX_PAIRS = 2e7;

function countPairs(lines: string[]): number {
  const counts = new Map<string, number>();
  for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
  return [...counts.values()].reduce((sum, count) => sum + count * count, 0);
}

/** Gives both edits of `base`, or `undefined` if they touch. */
type MergeLines = (one: string, base: string, other: string) => string | undefined;

export async function loadMergeLines(): Promise<MergeLines> {
  const { diff3Merge } = await import('node-diff3');
  return (one, base, other) => {
    const [a, o, b] = [linesOf(one), linesOf(base), linesOf(other)];
    if ([a, o, b].some((lines) => countPairs(lines) > MAX_PAIRS)) return undefined;
    const regions = diff3Merge(a, o, b, { excludeFalseConflicts: true });
    if (regions.some(({ conflict }) => conflict)) return undefined;
    return regions.flatMap(({ ok }) => ok ?? []).join('');
  };
}
