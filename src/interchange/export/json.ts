import { toBase64 } from '@exodus/bytes/base64.js';
import type { Replica, Snapshot } from '../../chat/storage/replica/index.js';
// The lossless format, which docs/reference/import-export.md describes: one array of small records.

export const JSON_FORMAT = 'cubbyfs-chats';
export const JSON_VERSION = 1;
/** Of an attachment, in one record. */
const PIECE_BYTES = 3 << 18;

const record = (value: object) => `,\n${JSON.stringify(value)}`;

export async function* toJsonRecords(conversations: AsyncIterable<Snapshot>, { fs }: Replica) {
  yield `[${JSON.stringify({ format: JSON_FORMAT, version: JSON_VERSION })}`;
  for await (const conversation of conversations) {
    const { convId, title, pinned, archived, metadata, tags, order, readMark, gaps } =
      conversation.details;
    const { createdAt, updatedAt, seq, lastId, leaf } = conversation.details;
    const details = {
      convId,
      title,
      pinned,
      archived,
      metadata,
      tags,
      order,
      readMark,
      gaps,
      createdAt,
      updatedAt,
      seq,
    };
    yield record({ conversation: { ...details, lastId, leaf } });
    for await (const [stored, message] of conversation.everyMessage()) {
      // The parent as it was stored, which may be a deleted message, keeps the tree's exact shape.
      const [id, parentId] = [stored.id, stored.parent || null];
      const earlier = await stored.fingerprints();
      const fingerprints = earlier.length ? earlier : undefined;
      if (!message) {
        yield record({ deleted: { id, parentId, keyDigest: stored.keyDigest }, fingerprints });
        continue;
      }
      const { $attachments, ...fields } = message;
      for (const { name, type, size, path } of $attachments ?? []) {
        yield record({ attachment: { name, type, size } });
        for (let start = 0; ; start += PIECE_BYTES) {
          const bytes = await fs.readFile(path, { start, end: start + PIECE_BYTES });
          if (bytes.length) yield record({ data: toBase64(bytes) });
          if (bytes.length < PIECE_BYTES) break;
        }
      }
      if (stored.isUnfinished) fields.status = 'interrupted';
      yield record({ message: { ...fields, parentId }, fingerprints });
    }
  }
  yield '\n]\n';
}
