// GitHub's footnotes, as extensions of marked's lexer: `[^1]` in the text, and `[^1]: The note`.
import type { Lexer, Token } from 'marked';

export type FootnoteToken =
  | { type: 'footnote'; raw: string; name: string; tokens: Token[] }
  | { type: 'footnoteMark'; raw: string; name: string };

/** A note goes on over indented lines, and over the next lines of plain words. */
const NOTE = /^ {0,3}\[\^([^\][\s]+)\]:[ \t]*(.*(?:\n+(?: {2}|\t)(?! ?\[\^).*|\n\p{L}.*)*)/u;

export function footnote(source: string, lexer: Lexer): FootnoteToken | undefined {
  const [raw, name = '', text = ''] = NOTE.exec(source) ?? [];
  if (!raw) return;
  const { top } = lexer.state;
  lexer.state.top = true;
  const tokens = lexer.blockTokens(text.replace(/^(?: {1,4}|\t)/gm, ''), []);
  lexer.state.top = top;
  return { type: 'footnote', raw, name, tokens };
}

/** Where a note ends the paragraph at the start of `source`, if one does. */
export const nextFootnote = (source: string): number | undefined =>
  /^(?:.+\n)*?.*(?=\n {0,3}\[\^[^\][\s]+\]:)/.exec(source)?.[0].length;

export function footnoteMark(source: string): FootnoteToken | undefined {
  const [raw, name = ''] = /^\[\^([^\][\s]+)\](?!\()/.exec(source) ?? [];
  return raw ? { type: 'footnoteMark', raw, name } : undefined;
}
