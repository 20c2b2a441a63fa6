// Merges two texts of one file: JSON by its keys, and anything else by its lines.
import { isEmptyValue, mergeJson } from '../../adapters/zustand/mergeJson.js';
import { sameJson } from '../../base/json.js';
import { encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { restoreLineEnds } from '../../fs/text/lineEnds.js';
import { loadMergeLines } from '../../fs/text/mergeLines.js';

export const isJsonFile = (path: string): boolean => /\.json$/i.test(path);

function textOf(bytes: Bytes | undefined): string | undefined {
  try {
    const text = bytes && new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    return text?.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}

/** `undefined` unless the text is JSON whose numbers all survive being parsed. */
function valueOf(text: string | undefined): unknown {
  try {
    const value: unknown = JSON.parse(text?.trim() ?? '');
    const written = JSON.stringify(value);
    const longNumbers = text?.match(/\d[\d.]{15,}/g) ?? [];
    return longNumbers.every((digits) => written.includes(digits)) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** `value` with the indentation, line ends and surrounding space of `model`. */
function layOut(value: unknown, model: string): string {
  const json = JSON.stringify(value, null, /\n([ \t]+)/.exec(model)?.[1]);
  return model.replace(model.trim(), () => restoreLineEnds(json, model));
}

const withoutArrays = (value: unknown): unknown =>
  JSON.parse(JSON.stringify(value, (_, each: unknown) => (Array.isArray(each) ? [] : each)));

function mergeKeys(texts: [string, string | undefined, string], byLines: string | undefined) {
  const [kept, base, lost] = texts.map(valueOf);
  if (kept === undefined || lost === undefined) return byLines === undefined ? [] : [byLines];
  // With no base, an empty value is taken for a default that nobody has chosen.
  const preferring = (choose: (one: unknown, other: unknown) => unknown) =>
    mergeJson(base, kept, lost, (one, other) => {
      if (base !== undefined || isEmptyValue(one) === isEmptyValue(other))
        return choose(one, other);
      return isEmptyValue(one) ? other : one;
    });
  const [winner, loser] = [preferring((one) => one), preferring((_, other) => other)];
  // A merge by lines keeps the layout, and can join two edits of one array.
  const ofLines = valueOf(byLines);
  const agrees = (value: unknown) => sameJson(withoutArrays(value), withoutArrays(winner));
  if (ofLines !== undefined && agrees(ofLines) && agrees(loser)) return [byLines as string];
  const results = sameJson(winner, loser) ? [winner] : [winner, loser];
  return results.map((value) => layOut(value, texts[0]));
}

/**
 * Gives no text if the two cannot be merged, and otherwise the merged one. Where both have changed one
 * key of a JSON file, a second text follows, which differs from the first only in such keys.
 */
export async function mergeText(
  path: string,
  kept: Bytes,
  base: Bytes | undefined,
  lost: Bytes,
): Promise<Bytes[]> {
  const [a, o, b] = [kept, base, lost].map(textOf);
  if (a === undefined || b === undefined) return [];
  const byLines = o === undefined ? undefined : (await loadMergeLines())(a, o, b);
  const merged = isJsonFile(path) ? mergeKeys([a, o, b], byLines) : (byLines ?? []);
  return [merged].flat().map(encodeText);
}
