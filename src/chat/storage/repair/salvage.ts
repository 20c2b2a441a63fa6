// Reads what can be read of a chat's files, where the reader would refuse them.
import { isRecord } from '../../../base/arguments.js';
import { concat, decodeText, encodeText } from '../../../fs/bytes.js';
import type { Bytes } from '../../../fs/driver.js';
import { decodeStrictly, encodingOf, isLineEnd } from '../format/files.js';

export interface SalvagedLine {
  bytes: Bytes;
  /** `undefined` unless the line is JSON. */
  value: unknown;
  /** No line end follows it. */
  isUnterminated: boolean;
}

/** UTF-16 is recoded, so that the rest can work on UTF-8 alone. */
function asUtf8(bytes: Bytes): Bytes {
  const encoding = encodingOf(bytes);
  return encoding === 'utf-8' ? bytes : encodeText(new TextDecoder(encoding).decode(bytes));
}

function valueOf(bytes: Bytes): unknown {
  try {
    return JSON.parse(decodeStrictly(bytes, ''));
  } catch {
    return undefined;
  }
}

/** Each line is decoded alone, so that a bad byte costs one line and not the file. */
export function salvageLines(file: Bytes): SalvagedLine[] {
  const whole = asUtf8(file);
  const lines: SalvagedLine[] = [];
  for (let start = 0, end = 0; start < whole.length; start = ++end) {
    while (end < whole.length && !isLineEnd(whole[end] as number)) end++;
    const bytes = whole.subarray(start, end);
    const value = valueOf(bytes);
    if (value === undefined && !decodeText(bytes).trim()) continue;
    lines.push({ bytes, value, isUnterminated: end === whole.length });
  }
  return lines;
}

/** The objects of a file that an editor has laid out as JSON, on many lines each or in an array. */
export function salvageReformatted(file: Bytes): SalvagedLine[] | undefined {
  const text = decodeText(asUtf8(file)).replace(/^\}\s*^\{/gm, '},{');
  const values = text.includes('\ufffd') ? undefined : valueOf(encodeText(`[${text}]`));
  if (!Array.isArray(values)) return undefined;
  return values.flat().map((value: unknown) => ({
    bytes: encodeText(JSON.stringify(value)),
    value,
    isUnterminated: false,
  }));
}

export const joinSalvaged = (lines: readonly SalvagedLine[]): Bytes =>
  concat(lines.flatMap(({ bytes }) => [bytes, Uint8Array.of(0x0a)]));

const SIMPLE_FIELD = /"(\w+)"\s*:\s*("(?:[^"\\]|\\.)*"|\d+(?=\s*[,}])|true|false)/g;

/** A JSON object's fields. Of one that is broken, the strings, counts and flags that are whole. */
export function salvageFields(file: Bytes): Record<string, unknown> {
  const bytes = asUtf8(file);
  const whole = valueOf(bytes);
  if (isRecord(whole)) return whole;
  // What follows the app's own metadata could be one of its fields.
  const [text = ''] = decodeText(bytes).split('"metadata"');
  return Object.fromEntries(
    Array.from(text.matchAll(SIMPLE_FIELD), ([, name = '', json = '']) => [
      name,
      valueOf(encodeText(json)),
    ]),
  );
}
