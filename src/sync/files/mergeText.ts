import { encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { loadMergeLines } from '../../fs/text/mergeLines.js';

function textOf(bytes: Bytes): string | undefined {
  try {
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    return text.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}

/** Both edits of `base`, or `undefined` if they touch or any of the three is not UTF-8 text. */
export async function mergeText(one: Bytes, base: Bytes, other: Bytes): Promise<Bytes | undefined> {
  const [a, o, b] = [one, base, other].map(textOf);
  if (a === undefined || o === undefined || b === undefined) return undefined;
  const merged = (await loadMergeLines())(a, o, b);
  return merged === undefined ? undefined : encodeText(merged);
}
