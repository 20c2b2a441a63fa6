import { invalidArgument } from '../base/arguments.js';
import { fold, FOLDABLE, letterAt, spellingsByFold } from './fold.js';

const SNIPPET_BEFORE = 40;
const SNIPPET_AFTER = 100;
/** More of a long query would not make the sieve any finer. */
const MAX_SIEVE_LENGTH = 48;
/** Each sieve takes time to build, and a query's longest words rule out the most. */
const MAX_SIEVES = 3;
/** Characters that JSON may write as escapes. */
const ESCAPED = /[\0- "\\]+/;

const escape = (text: string) =>
  text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Whether a match of `query` could cover any of `piece`. */
function overlaps(query: string, piece: string): boolean {
  if (query.includes(piece) || piece.includes(query)) return true;
  for (let cut = 1; cut < piece.length; cut++) {
    if (query.startsWith(piece.slice(cut)) || query.endsWith(piece.slice(0, cut))) return true;
  }
  return false;
}

/**
 * Folding all history would take longer than reading it. So the query is unfolded instead, to a
 * pattern that finds every spelling of it in JSON as it is stored. It may find too much.
 */
function sieveFor(query: string): (text: string) => boolean {
  const spellings = spellingsByFold();
  const anyOf = (units: string[]) =>
    escape(units.map((unit) => unit + (spellings.get(unit) ?? '')).join(''));
  const accents = anyOf(['']);
  const words = query.slice(0, MAX_SIEVE_LENGTH).split(ESCAPED).filter(Boolean);
  const spell = (word: string) =>
    word
      .split('')
      .map((unit) => `[${anyOf([unit])}]`)
      .join(`[${accents}]*`);
  const pattern = words.map(spell).join(`(?:\\\\[nrtbf]|[\\0- ${anyOf([' ', '"', '\\', ''])}])+`);

  // Spellings that do not go letter for letter, such as ß for ss, or a syllable stored in pieces.
  const tails = query.split('').flatMap((unit) => unit.normalize('NFD').split('').slice(1));
  let uneven = anyOf(tails);
  for (const [folded, chars] of spellings) {
    if (folded.length > 1 && overlaps(query, folded)) uneven += escape(chars);
  }
  const whole = new RegExp(`${pattern}|[${uneven}]`);

  // Those large classes are slow to try at every place. One word is looked for first: either as it
  // is, or around a character that folding may change and that has a likely neighbour.
  const [word] = words.toSorted((a, b) => b.length - a.length);
  if (!word) return (text) => whole.test(text);
  const plain = new RegExp(escape(word), 'i');
  const likely = `[${escape(word + word.toUpperCase())}\\x80-\\uffff]`;
  const neighbour = word.length > 1 ? `(?:(?=${likely})|(?<=${likely}[^]))` : '';
  const nearby = `(?<=[${anyOf([...word.split(''), ''])}])(?<=(?=${spell(word)})[^]{1,${word.length}})`;
  const special = new RegExp(`${FOLDABLE}(?:(?<=[${uneven}])|${neighbour}${nearby})`);
  return (text) => (plain.test(text) || special.test(text)) && whole.test(text);
}

const isLowSurrogate = (text: string, at: number) => (text.charCodeAt(at) & 0xfc00) === 0xdc00;

interface Excerpt {
  snippet: string;
  snippetStart: number;
  matches: { start: number; end: number }[];
}

/** The words of a query, and its parts in quotes. A quote that is left open runs to the end. */
const wordsOf = (folded: string) =>
  Array.from(folded.matchAll(/"([^"]*)"?|[^ "]+/g), ([word, quoted]) => (quoted ?? word).trim());

/** One phrase to look for, or several that must all occur. Any run of white space matches any other. */
export class Query {
  readonly isBlank: boolean;
  /** Longest first, so that a word is marked whole where a shorter one begins it. */
  private readonly phrases: string[];
  private readonly patterns: RegExp[];
  private readonly anyPhrase: RegExp;
  private sieves: ((text: string) => boolean)[] | undefined;

  constructor(text: string, match: 'phrase' | 'words' = 'phrase') {
    if (match !== 'phrase' && match !== 'words')
      throw invalidArgument('match', '"phrase" or "words"', match);
    const folded = fold(text).trim().replace(/ +/g, ' ');
    const phrases = new Set(match === 'words' ? wordsOf(folded) : [folded]);
    this.phrases = [...phrases].filter(Boolean).sort((a, b) => b.length - a.length);
    this.isBlank = !this.phrases.length;
    const sources = this.phrases.map((phrase) => phrase.split(' ').map(escape).join(' +'));
    this.patterns = sources.map((source) => new RegExp(source));
    this.anyPhrase = new RegExp(sources.join('|'), 'g');
  }

  private sieve(text: string): boolean {
    this.sieves ??= this.phrases.slice(0, MAX_SIEVES).map(sieveFor);
    return this.sieves.every((passes) => passes(text));
  }

  /** False only if no string in this JSON holds the query. */
  mayBeIn(json: string): boolean {
    // We write neither escape for ordinary text, but a program that saves the file again may.
    return this.sieve(json) || json.includes('\\u') || json.includes('\\/');
  }

  isIn(text: unknown): boolean {
    return typeof text === 'string' && this.sieve(text) && this.isInFolded(fold(text));
  }

  isInFolded(folded: string): boolean {
    return this.patterns.every((pattern) => pattern.test(folded));
  }

  /** The text around the first match, if the text holds the query. */
  excerpt(text: string): Excerpt | undefined {
    const folded = fold(text);
    const [first] = this.isInFolded(folded) ? this.matchesIn(text, folded) : [];
    if (!first) return undefined;
    let start = Math.max(first.start - SNIPPET_BEFORE, 0);
    if (start) start += text.slice(start, first.start).search(/\s/) + 1;
    if (start && isLowSurrogate(text, start)) start--;
    const end = first.end + SNIPPET_AFTER;
    const snippet = text.slice(start, isLowSurrogate(text, end) ? end + 1 : end);
    return { snippet, snippetStart: start, matches: [...this.matchesIn(snippet)] };
  }

  private *matchesIn(text: string, folded = fold(text)) {
    let reached = 0;
    for (const { index, 0: match } of folded.matchAll(this.anyPhrase)) {
      const [start] = letterAt(text, index);
      const [, end] = letterAt(text, index + match.length - 1);
      // One ß holds two matches of s.
      if (start >= reached) yield { start, end: (reached = end) };
    }
  }
}
