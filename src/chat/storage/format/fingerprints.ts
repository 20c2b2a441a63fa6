// A message with no key is known to an import by a fingerprint of its fields. An edit or a deletion
// changes those, so the fingerprint that it had before is kept in a file beside the chunks.
import { ifFound } from '../../../base/errors.js';
import type { Fs, Operation } from '../../../fs/types.js';
import { digestOf, sorted } from '../../../base/digest.js';
import type { Line } from './line.js';
import { MODEL_NOTES } from '../../../models/message/modelNotes.js';
import { FORMAT } from './files.js';

/** Where a message is stored, and whether it has ended, say nothing of which message it is. */
const IGNORED = /^(id|parentId|status|\$(seq|at|body|reply|attachments))$/;

const pathIn = (folder: string) => `${folder}/fingerprints.txt`;

/** Only 24 bits, since it outlives deleted text. It is compared among siblings alone. */
export function fingerprintOf(
  message: object,
  files: readonly { name: string; size?: number | undefined }[] = [],
): string {
  const fields = Object.entries(message).filter(
    ([field]) => !IGNORED.test(field) && !MODEL_NOTES.includes(field),
  );
  const attached = files.map(({ name, size }) => [name, size]);
  return digestOf([sorted(Object.fromEntries(fields)), attached]).slice(0, 6);
}

/** Each line starts with a line end, so that one which was cut short spoils no other. */
export const keepFingerprints = (folder: string, { id }: Line, prints: string[]): Operation => ({
  op: 'append',
  path: pathIn(folder),
  data: prints.map((print) => `\n${FORMAT} ${id} ${print}`).join(''),
});

/** The earlier fingerprints of a conversation's messages, by id. */
export async function readFingerprints(fs: Fs, folder: string): Promise<Map<number, string[]>> {
  const text = (await ifFound(fs.readText(pathIn(folder)))) ?? '';
  const prints = new Map<number, string[]>();
  for (const [, format, id, print = ''] of text.matchAll(/^(\d+) (\d+) (\w{6})$/gm)) {
    const others = prints.get(Number(id)) ?? [];
    if (Number(format) === FORMAT && !others.includes(print))
      prints.set(Number(id), [...others, print]);
  }
  return prints;
}
