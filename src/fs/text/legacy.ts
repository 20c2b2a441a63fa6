// Encodes text in the encodings from before Unicode, which browsers can only decode.

/** The bytes of each character, by encoding. */
const tables = /* @__PURE__ */ new Map<string, Map<string, number[]>>();

const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, at) => from + at);

/** Every sequence that may be a character. Where two give the same one, the earlier is written. */
function* sequencesOf(encoding: string): Generator<number[]> {
  for (const byte of range(0, 0xff)) yield [byte];
  if (/^(windows|koi8|ibm)/.test(encoding)) return;
  // Shift-JIS has the characters of rows ED and EE a second time, and Big5 has some of its own in
  // the Hong Kong rows below A1. Other programs write the later ones.
  const isSecondChoice = (lead: number) =>
    encoding === 'shift_jis' ? lead === 0xed || lead === 0xee : encoding === 'big5' && lead < 0xa1;
  const leads = range(0x81, 0xfe).sort((a, b) => +isSecondChoice(a) - +isSecondChoice(b));
  for (const lead of leads) for (const trail of range(0x40, 0xfe)) yield [lead, trail];
  if (encoding === 'euc-jp') {
    for (const row of range(0xa1, 0xfe)) for (const at of range(0xa1, 0xfe)) yield [0x8f, row, at];
  }
  if (encoding === 'gb18030') for (const index of range(0, 39_419)) yield fourBytes(index);
}

/** GB18030 numbers all other characters, and writes the number in four bytes. */
const fourBytes = (index: number) => [
  0x81 + Math.floor(index / 12_600),
  0x30 + (Math.floor(index / 1260) % 10),
  0x81 + (Math.floor(index / 10) % 126),
  0x30 + (index % 10),
];

/** Turns the platform's decoder around, so that what is written always reads back the same. */
function tableOf(encoding: string): Map<string, number[]> {
  const known = tables.get(encoding);
  if (known) return known;
  const table = new Map<string, number[]>();
  const decoder = new TextDecoder(encoding);
  for (const bytes of sequencesOf(encoding)) {
    const char = decoder.decode(Uint8Array.from(bytes));
    if (!char.includes('\uFFFD') && !table.has(char)) table.set(char, bytes);
  }
  tables.set(encoding, table);
  return table;
}

/** The bytes of one character, or `undefined` if the encoding does not have it. */
export function legacyBytes(encoding: string, char: string): number[] | undefined {
  const code = char.codePointAt(0) ?? 0;
  if (encoding === 'gb18030' && code > 0xffff) return fourBytes(189_000 + code - 0x10000);
  return tableOf(encoding).get(char);
}
