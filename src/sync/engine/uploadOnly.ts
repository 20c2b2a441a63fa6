// The round of a device that is full: nothing can be stored, but its own changes still go out.
import { push } from './exchange.js';
import { versionsIn } from './items.js';
import type { Segment } from './Remote.js';
import type { Round, Source } from './source.js';

/** Leaves out the clocks, which differ each time that an edit is noted and cannot be stored. */
const contentOf = ({ doc, records }: Segment): string[] =>
  records.flatMap((record) => [
    `${doc} ${record.uid} ${!record.gone}`,
    ...versionsIn(record).map(([field, { hash }]) => `${doc} ${record.uid} ${field} ${hash}`),
  ]);

/** `uploaded` is what such rounds have sent, so that each new attempt does not send it again. */
export async function uploadOnly(
  source: Source,
  round: Round,
  docs: string[],
  uploaded: Set<string>,
) {
  const sent: string[][] = [];
  await push(source, { ...round, isUploadOnly: true }, docs, (segment) => {
    const content = contentOf(segment);
    sent.push(content);
    return source.local.whenFull === 'gone on' && content.every((each) => uploaded.has(each));
  });
  for (const each of sent.flat()) uploaded.add(each);
}
