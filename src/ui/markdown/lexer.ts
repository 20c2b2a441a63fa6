// marked's lexer, set up for what models write: maths, footnotes, Chinese and Japanese, and no HTML.
import { Lexer, Tokenizer, type Links, type MarkedToken, type Token } from 'marked';
import { footnote, footnoteMark, nextFootnote, type FootnoteToken } from './footnoteSyntax.js';

export interface MathToken {
  type: 'math';
  raw: string;
  text: string;
  isDisplay: boolean;
  /** Its closing mark has not arrived yet. */
  isOpen?: boolean;
}

export type Node = MarkedToken | MathToken | FootnoteToken;

const BLOCK_MATH = /^ {0,3}(?:\$\$((?:(?!\$\$)[^])+)\$\$|\\\[((?:(?!\\\])[^])+)\\\]) *(?:\n|$)/;
const STARTS_DISPLAY_MATH = /\n(\$\$|\\\[) *\n/;
const OPEN_BLOCK_MATH = /^ {0,3}(?:\$\$ *\n(?![^]*\$\$)|\\\[ *\n(?![^]*\\\]))/;
// A single dollar sign counts only where it cannot be a price or a shell variable.
const INLINE_MATH =
  /^(?:\$\$([^]+?)\$\$|\\\[([^]+?)\\\]|\\\(([^]+?)\\\)|\$([^\s$](?:[^$\n`]*[^\s$\\])?)\$(?!\w))/;
const CJK = /[\u3000-\u9fff\uac00-\ud7af\uff00-\uffef]/;
/** Punctuation that has no space after it, and words that follow a comma or a host without one. */
const END_OF_ADDRESS =
  /[，。、；：！？（）［］【】「」『』《》〈〉～“”‘«»…—،؛؟]|[,;!][\u3000-\ud7af]|(?<=^(?:\w+:\/\/)?[\w.:-]+\.[a-z\d:]+)[\u3000-\ud7af]/i;

const lastCharacterOf = (tokens: Token[]) => tokens.at(-1)?.raw.at(-1) ?? '';

/** Escaped brackets around words or a number, as in `\[1\]`, are only brackets. */
const isBracketedText = (text: string | undefined) =>
  text !== undefined && !/[\n^_=+<>]|\\[a-z]|^ /i.test(text);

function blockMath(source: string, isStreaming: boolean): MathToken | undefined {
  const [raw, dollars, brackets] = BLOCK_MATH.exec(source) ?? [];
  if (raw && !isBracketedText(brackets))
    return { type: 'math', raw, text: dollars ?? brackets ?? '', isDisplay: true };
  return isStreaming && OPEN_BLOCK_MATH.test(source)
    ? { type: 'math', raw: source, text: '', isDisplay: true, isOpen: true }
    : undefined;
}

const nextDisplayMath = (source: string) =>
  /^(?:.+\n)*?.*(?=\n(?:\$\$|\\\[) *\n)/.exec(source)?.[0].length;

function inlineMath(source: string, before: Token[]): MathToken | undefined {
  const [raw, dollars, brackets, parentheses, dollar] = INLINE_MATH.exec(source) ?? [];
  if (!raw || isBracketedText(brackets) || (dollar && /[\w$]/.test(lastCharacterOf(before))))
    return;
  const display = dollars ?? brackets;
  return { type: 'math', raw, text: display ?? parentheses ?? dollar ?? '', isDisplay: !!display };
}

/** CommonMark wants a space outside `**「重要」**`, and these languages are written without any. */
function cjkBold(this: { lexer: Lexer }, source: string, before: Token[]) {
  const [raw, text] = /^\*\*([^\s*](?:[^*\n`]*[^\s*])?)\*\*(?!\*)/.exec(source) ?? [];
  if (!raw || !text || !CJK.test(lastCharacterOf(before) + source.charAt(raw.length))) return;
  return { type: 'strong', raw, text, tokens: this.lexer.inlineTokens(text) };
}

/** `<br>` is the only way to break a line in a table's cell. Any other tag is text. */
function lineBreak(source: string) {
  const [raw] = /^<br ?\/?>/i.exec(source) ?? [];
  return raw ? { type: 'br', raw } : undefined;
}

/** Thousands of nested quotes overflow the lexer's stack. Such a text is shown as it is. */
function lexOrKeep(lexer: Lexer, text: string): Node[] {
  try {
    return lexer.lex(text) as Node[];
  } catch {
    return [{ type: 'escape', raw: text, text }];
  }
}

function createTokenizer(hasDisplayMath: boolean): Tokenizer {
  const tokenizer = new Tokenizer();
  const plain = Tokenizer.prototype;
  tokenizer.html = tokenizer.tag = () => undefined;
  // A single tilde is a range or means "about", as in `3~5 days`.
  tokenizer.del = (source, ...rest) =>
    source.startsWith('~~') ? plain.del.call(tokenizer, source, ...rest) : undefined;
  tokenizer.url = (source) => {
    const link = plain.url.call(tokenizer, source);
    const end = link?.raw.search(END_OF_ADDRESS) ?? -1;
    return end < 0 ? link : plain.url.call(tokenizer, source.slice(0, end));
  };
  // A line of `=` in a formula does not underline a heading.
  if (hasDisplayMath) {
    tokenizer.lheading = (source) => {
      const heading = plain.lheading.call(tokenizer, source);
      return heading && STARTS_DISPLAY_MATH.test(heading.raw) ? undefined : heading;
    };
  }
  return tokenizer;
}

/**
 * Gives the top-level blocks of `text`, and where each starts. Definitions of links are read from
 * `links`, and those that `text` holds are added to it.
 */
export function lex(text: string, links: Links, isStreaming: boolean) {
  const starts: number[] = [];
  const hasDisplayMath = STARTS_DISPLAY_MATH.test(text);
  const lexer: Lexer = new Lexer({
    gfm: true,
    tokenizer: createTokenizer(hasDisplayMath),
    extensions: {
      renderers: {},
      childTokens: {},
      block: [
        (source, tokens) => {
          if (tokens === lexer.tokens) starts[tokens.length] = text.length - source.length;
          return blockMath(source, isStreaming) ?? footnote(source, lexer);
        },
      ],
      inline: [inlineMath, cjkBold, lineBreak, footnoteMark],
      // These searches are slow, so they are made only in a text that needs them.
      startBlock: [
        ...(hasDisplayMath ? [nextDisplayMath] : []),
        ...(text.includes('[^') ? [nextFootnote] : []),
      ],
      startInline: text.includes('$') ? [(source) => source.indexOf('$')] : [],
    },
  });
  lexer.tokens.links = links;
  const blocks = lexOrKeep(lexer, text)
    .map((node, index) => ({ node, start: starts[index] ?? 0 }))
    .filter(({ node }) => node.type !== 'space' && node.type !== 'def');
  return { blocks, lexInline: (source: string) => lexer.inlineTokens(source) as Node[] };
}
