import { isRecord } from '../../../base/arguments.js';
import { decodeText } from '../../../fs/bytes.js';
import type { Bytes } from '../../../fs/driver.js';
import { hasCode } from '../../../base/errors.js';
import type { Fs } from '../../../fs/types.js';
import { isValid, type Line } from '../format/line.js';
import { joinLines, readVersioned, splitLines } from '../format/files.js';
import { chunkPath } from '../format/names.js';
import { checkLine } from './checkLine.js';
import type { Findings } from './Findings.js';
import { joinSalvaged, salvageLines, salvageReformatted, type SalvagedLine } from './salvage.js';

export const lineOf = ({ value }: SalvagedLine): Line | undefined =>
  isRecord(value) && Number.isSafeInteger(value.id) && isValid(value, value.id as number)
    ? (value as Line)
    : undefined;

/** An id, or two fields. Other text, such as a comment, never was a message. */
const MESSAGE_LIKE = /"id"|":.*":/;

interface ChunkPlace {
  index: number;
  chunkSize: number;
  /** How many messages the chunk is known to have held, and how many of those may be torn. */
  leastCount: number;
  mayEndTorn: boolean;
  parentOfLost(id: number): number | null;
}

/** Salvage is more lenient than the reader, which has the last word on what is readable. */
function isReadable(bytes: Bytes): boolean {
  try {
    return !!splitLines(bytes, '');
  } catch (error) {
    if (hasCode(error, 'CORRUPT')) return false;
    throw error;
  }
}

/**
 * Whether the line at `position` is there under another's id. A line in its own place has the better
 * claim to an id; and between two such lines, one whose place nobody claims belongs in that place.
 */
function hasWrongId(slots: number[], position: number): boolean {
  const isInPlace = (at: number) => at < 0 || slots[at] === at;
  const slot = slots[position] as number;
  if (slot === position) return false;
  if (slots[slot] === slot) return true;
  return isInPlace(position - 1) && isInPlace(position + 1) && !slots.includes(position);
}

/** Gives the chunk's lines as they must be: each in its place, and a tombstone for each lost one. */
export async function checkChunk(fs: Fs, findings: Findings, place: ChunkPlace): Promise<Line[]> {
  const { index, chunkSize } = place;
  const path = chunkPath(findings.folder, index);
  const firstId = index * chunkSize + 1;
  const file = await readVersioned(fs, path);
  const asLines = file ? salvageLines(file.bytes) : [];
  const found = (file && !asLines.some(lineOf) && salvageReformatted(file.bytes)) || asLines;
  const last = found.at(-1);
  const torn = last?.isUnterminated && last.value === undefined ? last : undefined;

  const slots: (Line | undefined)[] = [];
  const aside: SalvagedLine[] = [];
  let isInOrder = found === asLines || !asLines.length;
  /** Unreadable lines after the last good one had ids too, which must not be given out again. */
  let count = 0;
  const claims = found.map((each) => (lineOf(each)?.id ?? 0) - firstId);
  for (const [position, each] of found.entries()) {
    const [stored, slot] = [lineOf(each), claims[position] as number];
    if (!stored || slot < 0 || slot >= chunkSize || slot in slots || hasWrongId(claims, position)) {
      aside.push(each);
      if (each !== torn && !(slot in slots) && MESSAGE_LIKE.test(decodeText(each.bytes))) count++;
      continue;
    }
    isInOrder &&= slot === position;
    slots[slot] = await checkLine(fs, findings, stored);
    if (slots[slot] !== stored) aside.push(each);
    count = slots.length;
  }

  const leastCount = place.leastCount - (torn && place.mayEndTorn ? 1 : 0);
  const lost: number[] = [];
  const length = Math.min(Math.max(count, leastCount), chunkSize);
  const lines = Array.from({ length }, (_, slot): Line => {
    const line = slots[slot];
    if (line) return line;
    const id = firstId + slot;
    lost.push(id);
    return { id, parentId: place.parentOfLost(id), $deleted: true, $lost: true };
  });

  const isWhole = !lost.length && isInOrder && (!file || isReadable(file.bytes));
  if (isWhole && !aside.length) return lines;
  const setAside = aside.length ? joinSalvaged(aside) : undefined;
  if (isWhole && aside[0] === torn) {
    findings.report('torn', path, 'The last write to this file was cut short.', setAside);
  } else {
    const shown = lost.slice(0, 10).join(', ') + (lost.length > 10 ? '…' : '');
    const message = lost.length
      ? `${lost.length} of its messages cannot be read: ${shown}.`
      : 'It has lines that are out of place, or not as they must be.';
    findings.report('damaged', path, message, setAside);
  }
  const data = joinLines(lines.map((line) => JSON.stringify(line)));
  findings.operations.push({ op: 'write', path, data, ifVersion: file?.version ?? null });
  return lines;
}
