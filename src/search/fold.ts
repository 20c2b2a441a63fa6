// The form in which text is compared: no case, no accents, no width.

/**
 * Latin, Greek and Cyrillic accents, Hebrew and Arabic vowel points, and variation selectors. The
 * marks of Thai, Indic scripts and kana make other letters, so they stay.
 */
const ACCENTS = /[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f\u0670\ufe00-\ufe0f]/g;
/** What Unicode does not decompose, but people type plainly. */
const SPECIAL = 'øłđħςß‘’“”';
const PLAIN = ['o', 'l', 'd', 'h', 'σ', 'ss', "'", "'", '"', '"'];

const foldRun = (run: string) =>
  run
    .normalize('NFKD')
    .replace(ACCENTS, '')
    .toUpperCase()
    .toLowerCase()
    .replace(/[øłđħςß‘’“”]/g, (char) => PLAIN[SPECIAL.indexOf(char)] ?? char)
    .replace(/[^\S ]/g, ' ')
    .normalize('NFC');

/** Characters beyond the basic plane, such as emoji, stay as they are. */
export const fold = (text: string): string => text.replace(/[^\ud800-\udfff]+/g, foldRun);

/** Where the characters that folding changes are. */
const RANGES = [
  [0x09, 0x3400],
  [0xa640, 0xac00],
  [0xf900, 0xfff0],
] as const;

/** The same beyond ASCII, as a pattern. */
export const FOLDABLE = '[\\x80-\\u33ff\\ua640-\\uabff\\uf900-\\uffef]';

let spellings: Map<string, string> | undefined;

/** For each result of folding one character, the other characters that give it. */
export function spellingsByFold(): Map<string, string> {
  if (spellings) return spellings;
  const chars = RANGES.flatMap(([from, to]) =>
    Array.from({ length: to - from }, (_, index) => String.fromCharCode(from + index)),
  );
  const found = new Map<string, string>();
  fold(chars.join('\0'))
    .split('\0')
    .forEach((folded, index) => {
      const char = chars[index] as string;
      if (folded !== char) found.set(folded, (found.get(folded) ?? '') + char);
    });
  return (spellings = found);
}

// Both keep a letter together with what may combine with it, so their pieces fold independently.
const BLOCK = /[^]{1,512}[\p{M}\u1160-\u11ff\uff9e\uff9f]*/uy;
const LETTER = /[^][\p{M}\u1160-\u11ff\uff9e\uff9f]*/uy;

/** The start and end, in `text`, of the letter that is at `offset` once it is folded. */
export function letterAt(text: string, offset: number): [start: number, end: number] {
  let start = 0;
  let piece = '';
  for (const step of [BLOCK, LETTER]) {
    for (step.lastIndex = start; (piece = step.exec(text)?.[0] ?? ''); start += piece.length) {
      const { length } = fold(piece);
      if (length > offset) break;
      offset -= length;
    }
  }
  return [start, start + piece.length];
}
