// Tells which edits belong together as one step of undo.
import { difference } from '../../fs/text/difference.js';

const PAUSE_MS = 1000;
/** An input method or a correction replaces a few characters. More than this is a paste. */
const MAX_REPLACED = 32;
const WORD_BREAK = /[\s\u3001\u3002\uff0c\uff01\uff1f]/;
const ONE_LETTER = /^[^]\p{M}*$/u;

export interface Keystroke {
  /** The whole text after it. */
  content: string;
  kind: 'insert' | 'delete' | 'other';
  caret: number;
  time: number;
  /** It carries on from the keystroke before it, so undo takes both back together. */
  continues: boolean;
}

/** A new step starts with each word, and after a pause, a paste, or a move to another place. */
export function nextKeystroke(before: string, content: string, last?: Keystroke): Keystroke {
  const time = Date.now();
  const previous = last?.content === before && time - last.time < PAUSE_MS ? last : undefined;
  const { start, end, added } = difference(before, content, previous?.caret ?? before.length);
  const removed = before.slice(start, end);
  const stroke = { content, time, caret: start + added.length };
  if (!added && ONE_LETTER.test(removed)) {
    const isNext = previous?.kind === 'delete' && [start, end].includes(previous.caret);
    return { ...stroke, kind: 'delete', continues: isNext && !WORD_BREAK.test(removed) };
  }
  const isNext = previous?.kind === 'insert' && previous.caret === end;
  if (isNext && added && removed && Math.max(added.length, removed.length) <= MAX_REPLACED)
    return { ...stroke, kind: 'insert', continues: !WORD_BREAK.test(removed) };
  if (!ONE_LETTER.test(added)) return { ...stroke, kind: 'other', continues: false };
  const startsWord = WORD_BREAK.test(before.charAt(start - 1)) && !WORD_BREAK.test(added);
  return { ...stroke, kind: 'insert', continues: isNext && !removed && !startsWord };
}
