// Remembers, on this device, the encoding that a user chose for a file. A file is known by its first
// bytes that are not ASCII. So the choice outlasts a rename and holds for earlier versions, and
// another file that takes the name does not inherit it.
import { hashOf } from '../../base/hash.js';
import { ENCODINGS, type TextEncoding } from './encodings.js';
import { readTextFile, type ReadTextOptions, type TextFile } from './textFile.js';
import type { Fs } from '../types.js';
import { localRecords } from '../local/localRecords.js';

type Choices = [fingerprint: number, encoding: TextEncoding][];

const NAME = 'encodings';
const MAX_CHOICES = 1000;
const FINGERPRINT_BYTES = 64;

function fingerprintOf(bytes: Uint8Array): number {
  const start = Math.max(
    bytes.findIndex((byte) => byte > 0x7f || !byte),
    0,
  );
  return hashOf(bytes.subarray(start, start + FINGERPRINT_BYTES).join());
}

async function choicesIn(fs: Fs | null): Promise<Choices> {
  const choices = await localRecords<Choices>(fs).get(NAME);
  return Array.isArray(choices) ? choices : [];
}

/** Remembers that these bytes are in `encoding`. UTF-8 needs no remembering. */
export async function rememberEncoding(fs: Fs | null, bytes: Uint8Array, encoding?: TextEncoding) {
  if (!encoding || encoding === 'utf-8') return;
  const fingerprint = fingerprintOf(bytes);
  const others = (await choicesIn(fs)).filter(([each]) => each !== fingerprint);
  const choices: Choices = [...others.slice(1 - MAX_CHOICES), [fingerprint, encoding]];
  await localRecords<Choices>(fs).set(NAME, choices);
}

/** Whether a file's encoding was chosen, since the file itself does not tell it. */
export const isChosen = ({ encoding, hasBom }: TextFile): boolean =>
  !hasBom && encoding !== 'utf-8';

/** Like `readTextFile`, but what the user chose for this file comes before `options.encoding`. */
export async function readChosenText(
  fs: Fs | null,
  bytes: Uint8Array,
  options: ReadTextOptions = {},
): Promise<TextFile | undefined> {
  const text = await readTextFile(bytes, options);
  if (text && !isChosen(text)) return text;
  const fingerprint = fingerprintOf(bytes);
  const [, chosen] = (await choicesIn(fs)).find(([each]) => each === fingerprint) ?? [];
  if (!chosen || !ENCODINGS.includes(chosen)) return text;
  return (await readTextFile(bytes, { ...options, encoding: chosen })) ?? text;
}
