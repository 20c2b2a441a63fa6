// Turns two texts into the rows that show how they differ.
import { diffArrays, diffWordsWithSpace } from 'diff';

const CONTEXT_LINES = 2;
/** Texts that differ by more edits than this are shown as one removed and one added. */
const MAX_EDITS = 2000;
const MAX_WORD_EDITS = 100;

export interface Piece {
  text: string;
  /** These words are what differs within the line. */
  isMarked?: boolean;
}

interface Line {
  kind: 'same' | 'added' | 'removed';
  number: number;
  pieces: Piece[];
}

export type Row = Line | { kind: 'skipped'; count: number };

const linesOf = (text: string) => (text ? text.replace(/(\r\n?|\n)$/, '').split(/\r\n?|\n/) : []);

/** Marks the words that differ, if the two lines are enough alike for that to help. */
function markWords(removed: Piece[], added: Piece[]): void {
  const [old = '', now = ''] = [removed[0]?.text, added[0]?.text];
  const words = diffWordsWithSpace(old, now, { maxEditLength: MAX_WORD_EDITS }) ?? [];
  const shared = words.reduce(
    (sum, word) => sum + (word.added || word.removed ? 0 : word.value.length),
    0,
  );
  if (shared < Math.min(old.length, now.length) / 2 || !shared) return;
  removed.splice(
    0,
    1,
    ...words.flatMap((word) => (word.added ? [] : { text: word.value, isMarked: word.removed })),
  );
  added.splice(
    0,
    1,
    ...words.flatMap((word) => (word.removed ? [] : { text: word.value, isMarked: word.added })),
  );
}

/** There are no rows if the lines are the same. */
export function diffRows(before: string, after: string): Row[] {
  const [old, now] = [linesOf(before), linesOf(after)];
  const runs = diffArrays(old, now, { maxEditLength: MAX_EDITS }) ?? [
    { value: old, removed: true, added: false },
    { value: now, removed: false, added: true },
  ];
  if (!runs.some(({ added, removed }) => added || removed)) return [];
  const rows: Row[] = [];
  let [oldNumber, newNumber] = [1, 1];
  let lastRemoved: Piece[][] = [];
  for (const [index, { value, added, removed }] of runs.entries()) {
    const kind = added ? 'added' : removed ? 'removed' : 'same';
    const first = removed ? oldNumber : newNumber;
    const own = value.map((text, at): Line => ({ kind, number: first + at, pieces: [{ text }] }));
    if (!added) oldNumber += value.length;
    if (!removed) newNumber += value.length;
    if (added && lastRemoved.length === own.length && own.length <= MAX_WORD_EDITS)
      own.forEach(({ pieces }, at) => markWords(lastRemoved[at] as Piece[], pieces));
    lastRemoved = removed ? own.map(({ pieces }) => pieces) : [];
    const [head, tail] = [index ? CONTEXT_LINES : 0, index < runs.length - 1 ? CONTEXT_LINES : 0];
    const count = kind === 'same' ? own.length - head - tail : 0;
    const shown: Row[] =
      count > 1
        ? [...own.slice(0, head), { kind: 'skipped', count }, ...own.slice(head + count)]
        : own;
    for (const row of shown) rows.push(row);
  }
  return rows;
}
