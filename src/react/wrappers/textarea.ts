// Ties a textarea to an editor: its caret stays put, and its keys for undo are the editor's.
import { difference } from '../../fs/text/difference.js';

/** Where the place `offset` of the text `before` is in the text `after`. */
export function offsetAfter(before: string, after: string, offset: number): number {
  const { start, end, added } = difference(before, after, offset);
  if (offset >= end) return offset + after.length - before.length;
  if (offset <= start) return offset;
  // There are changes on both sides of it, so its own line is looked for among them.
  const linesAbove = before.slice(0, offset).split('\n');
  const column = linesAbove.pop()?.length ?? 0;
  const line = before.slice(offset - column).split('\n', 1)[0];
  let twinsAbove = linesAbove.filter((each) => each === line).length;
  let lineStart = 0;
  for (const each of after.split('\n')) {
    if (each === line && twinsAbove-- === 0) return lineStart + column;
    lineStart += each.length + 1;
  }
  return Math.min(offset, start + added.length);
}

/** Shows `text` before React does, because React would put the caret at the end. */
export function showText(textarea: HTMLTextAreaElement, text: string): void {
  const { value, selectionStart, selectionEnd, selectionDirection, scrollTop } = textarea;
  if (value === text) return;
  textarea.value = text;
  const moved = (offset: number) => offsetAfter(value, textarea.value, offset);
  textarea.setSelectionRange(moved(selectionStart), moved(selectionEnd), selectionDirection);
  textarea.scrollTop = scrollTop;
}

export function undoActionOf(event: KeyboardEvent): 'undo' | 'redo' | undefined {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || event.isComposing) return undefined;
  // On a keyboard with no Latin letters, the shortcuts go by the key's place.
  const letter = /^[ -~]$/.test(event.key) ? event.key : event.code.replace('Key', '');
  if (/^z$/i.test(letter)) return event.shiftKey ? 'redo' : 'undo';
  return /^y$/i.test(letter) && event.ctrlKey ? 'redo' : undefined;
}
