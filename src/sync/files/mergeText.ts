import { encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';

/** Each line keeps its own ending, so a merge changes no byte that neither side has changed. */
function linesOf(bytes: Bytes): string[] | undefined {
  try {
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    return text.includes('\0') ? undefined : (text.match(/[^\n]*\n|[^\n]+/g) ?? []);
  } catch {
    return undefined;
  }
}

/** Comparing takes time by the pairs of equal lines. With more than this it would hold the page. */
const MAX_PAIRS = 2e7;

function countPairs(lines: string[]): number {
  const counts = new Map<string, number>();
  for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
  return [...counts.values()].reduce((sum, count) => sum + count * count, 0);
}

/** Both edits of `base`, or `undefined` if they touch or any of the three is not UTF-8 text. */
export async function mergeText(one: Bytes, base: Bytes, other: Bytes): Promise<Bytes | undefined> {
  const [a, o, b] = [one, base, other].map(linesOf);
  if (!a || !o || !b || [a, o, b].some((lines) => countPairs(lines) > MAX_PAIRS)) return undefined;
  const { diff3Merge } = await import('node-diff3');
  const regions = diff3Merge(a, o, b, { excludeFalseConflicts: true });
  if (regions.some(({ conflict }) => conflict)) return undefined;
  return encodeText(regions.flatMap(({ ok }) => ok ?? []).join(''));
}
