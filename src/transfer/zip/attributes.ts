// What a zip of ours holds beyond the standard. docs/reference/backup.md describes it.
import { isRecord } from '../../base/arguments.js';
import { decodeText, encodeText } from '../../fs/bytes.js';
import { explicitType } from '../../fs/copy.js';
import { FsError, newerFormat } from '../../base/errors.js';
import { parseJson } from '../../base/json.js';
import type { Entry, WriteOptions } from '../../fs/types.js';

export type Attributes = Pick<WriteOptions, 'type' | 'metadata'>;

/** Marks a zip whose names are exactly as they were stored. */
export const ARCHIVE_COMMENT = 'cubbyfs';

const FORMAT = 1;
const FIELD_ID = 0x6663;
/** All of an entry's extra fields share 65,535 bytes. */
const MAX_FIELD_BYTES = 65_400;

export function toExtraField(entry: Entry): Map<number, Uint8Array> | undefined {
  const { path, metadata } = entry;
  const type = explicitType(entry);
  if (!type && !metadata) return undefined;
  const data = encodeText(JSON.stringify({ format: FORMAT, type, metadata }));
  if (data.length <= MAX_FIELD_BYTES) return new Map([[FIELD_ID, data]]);
  const message = 'The metadata is over 65,400 bytes, which a zip cannot hold. Shorten it.';
  throw new FsError('TOO_LARGE', { path, message });
}

export function fromExtraField(
  fields: Map<number, { data: Uint8Array }> | undefined,
  path: string,
): Attributes {
  const data = fields?.get(FIELD_ID)?.data;
  const value = data && parseJson(decodeText(data), path);
  if (!isRecord(value)) return {};
  if (value.format !== FORMAT) throw newerFormat(path);
  return {
    type: typeof value.type === 'string' ? value.type : undefined,
    metadata: isRecord(value.metadata) ? value.metadata : undefined,
  };
}
