// Text that is still arriving is shown as it will most likely look, so that no raw marks flash.
import type { Node } from './lexer.js';

type LexInline = (source: string) => Node[];

/** A last line of marks alone may yet become a list, a rule, a heading or a fence. */
export function withoutBareMarks(text: string): string {
  const start = text.lastIndexOf('\n') + 1;
  const isBare = /^[-=*_+#`~$\\>\s]*(\d+[.)] *)?(\[[ x]?\]? ?|\[\^[^\]\s]*\]?)?$/.test(
    text.slice(start),
  );
  return isBare ? text.slice(0, start) : text;
}

const OPENER =
  /`+|\*{2,3}(?=\S)|~~(?=\S)|\$\$|\B\*(?=[^\s*])|\b_{1,3}(?=[^\s_])|\B!?\[|\B\$(?=\\|[a-z][\^_(])/gi;
/**
 * Each open mark has the text after it read again. Marks that stay open, as in `_private`, would add
 * up, so only a few marks near the end are closed, and a single `*` or `_` only on the last line.
 */
const MAX_OPEN_LENGTH = 1000;
const MAX_DEPTH = 3;
const HALF_TABLE = /(^|\n)\|.*(\n[ |:-]*)?$/;

/** What the text after a mark that is not closed yet stands for, or `undefined` if it is only text. */
function opened(mark: string, rest: string, close: LexInline): Node[] | undefined {
  if (mark[0] === '`') return [{ type: 'codespan', raw: '', text: rest }];
  // Half a formula cannot be drawn.
  if (/^[$\\]/.test(mark)) return rest.length < 300 ? [] : undefined;
  if (mark.endsWith('[')) {
    const label = /^([^\]]*)(\](\([^)]*)?)?$/.exec(rest)?.[1];
    return label === undefined ? undefined : mark === '[' ? close(label) : [];
  }
  const type = mark === '~~' ? 'del' : mark.length > 1 ? 'strong' : 'em';
  return [{ type, raw: '', text: rest, tokens: close(rest) }];
}

/**
 * A mark that the lexer has left as text is one whose partner has not arrived. `lexed` is what the
 * lexer made of `source`, if that is at hand.
 */
function closeInline(source: string, lexInline: LexInline, lexed?: Node[], depth = 0): Node[] {
  const text = source.replace(/([*_~`\\]{1,6}|\[\^[^\]\s]{0,40})$/, '');
  const nodes = (text === source && lexed) || lexInline(text);
  if (depth === MAX_DEPTH) return nodes;
  const close = (rest: string) => closeInline(rest, lexInline, undefined, depth + 1);
  const from = text.length - MAX_OPEN_LENGTH;
  const lastLine = text.trimEnd().lastIndexOf('\n');
  let start = 0;
  for (const [at, { type, raw }] of nodes.entries()) {
    const pattern = type === 'text' ? OPENER : type === 'escape' && /\\[([]/g;
    const isNear = start + raw.length > from;
    for (const { 0: mark, index } of pattern && isNear ? raw.matchAll(pattern) : []) {
      const isEmphasis = /^[*_]$/.test(mark);
      if (start + index < from || (isEmphasis && start + index < lastLine)) continue;
      const rest = text.slice(start + index + mark.length);
      // An escaped bracket that has its partner is not the start of a formula.
      const closed = type === 'escape' && /\\[)\]]/.test(rest) ? null : opened(mark, rest, close);
      if (!closed) continue;
      const before = raw.slice(0, index);
      const plain: Node[] = before ? [{ type: 'text', raw: before, text: before }] : [];
      return [...nodes.slice(0, at), ...plain, ...closed];
    }
    start += raw.length;
  }
  return nodes;
}

/** Closes what is open at the end of the last block, in place. */
export function closeBlock(node: Node | undefined, lexInline: LexInline): void {
  if (node?.type === 'list') closeBlock(node.items.at(-1), lexInline);
  else if (node?.type === 'list_item' || node?.type === 'blockquote' || node?.type === 'footnote')
    closeBlock(node.tokens.findLast(({ type }) => type !== 'space') as Node, lexInline);
  else if (node?.type === 'table') {
    const cell = node.rows.at(-1)?.findLast(({ text }) => text);
    if (cell) cell.tokens = closeInline(cell.text, lexInline);
  } else if (node?.type === 'paragraph' || node?.type === 'text' || node?.type === 'heading') {
    const box = node.tokens?.filter(({ type }) => type === 'checkbox') ?? [];
    const text = node.text.slice(box[0] && /^\[.\] /.test(node.text) ? 4 : 0);
    const shown = text.replace(HALF_TABLE, '');
    const lexed = !box.length && shown === node.text ? (node.tokens as Node[]) : undefined;
    node.tokens = [...box, ...closeInline(shown, lexInline, lexed)];
  }
}
