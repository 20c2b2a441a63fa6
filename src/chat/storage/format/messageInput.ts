// Checks what a caller gives as a message, and copies it.
import {
  checkInteger,
  checkOptional,
  checkRecord,
  invalidArgument,
  isRecord,
} from '../../../base/arguments.js';
import { encodeText } from '../../../fs/bytes.js';
import { FsError } from '../../../base/errors.js';
import type { Fields } from '../../../base/fields.js';
import { toJsonRecord } from '../../../base/json.js';
import { MODEL_NOTES } from '../../../models/message/modelNotes.js';
import { isPart, textOf } from '../../../models/message/parts.js';
import type { Attachment, StoredInput, StoredPart } from '../../types.js';

export const MAX_MESSAGE_BYTES = 16 << 20;

/** A checked message that has no id yet. */
export interface CheckedMessage {
  role: string;
  content: string;
  ts: number;
  parentId?: number | null | undefined;
  key?: string;
  parts?: StoredPart[];
  /** Here each `path` is a name in `files/`. */
  $attachments?: Attachment[];
  [field: string]: unknown;
}

export function checkSize(name: string, text: string, maxBytes: number): void {
  // A UTF-16 code unit is at most three bytes, so most text needs no encoding to be measured.
  if (
    text.length * 3 <= maxBytes ||
    (text.length <= maxBytes && encodeText(text).length <= maxBytes)
  )
    return;
  const limit = maxBytes >> 20 ? `${maxBytes >> 20} MB` : `${maxBytes >> 10} KB`;
  throw new FsError('TOO_LARGE', { message: `${name} is over the limit of ${limit}.` });
}

/** The reserved fields that a caller may give, so that a stored message can be added again. */
const GIVEN_FIELDS = [
  '$error',
  '$model',
  '$usage',
  '$finishReason',
  '$author',
  '$delivery',
  '$replyTo',
];
const DELIVERY_STATES = ['pending', 'sent', 'delivered', 'read', 'failed'];

export function checkAuthor(name: string, author: unknown): void {
  if (author === undefined) return;
  if (!isRecord(author) || typeof author.id !== 'string')
    throw invalidArgument(name, 'an object whose id is a string', author);
  for (const field of ['name', 'avatar'])
    checkOptional(`${name}.${field}`, author[field] ?? undefined, 'string');
  checkSize(
    `${name}.id with its name`,
    author.id + ((author.name as string | undefined) ?? ''),
    4 << 10,
  );
}

/** A JSON copy of a message or a patch, without `id`, `$attachments` and what is only ever shown. */
export function checkFields(name: string, input: StoredInput): Partial<CheckedMessage> {
  checkRecord(name, input);
  const isPlain = !('id' in input || '$attachments' in input || '$changeStatus' in input);
  const fields = toJsonRecord(
    name,
    isPlain
      ? input
      : { ...input, id: undefined, $attachments: undefined, $changeStatus: undefined },
  );
  for (const field of Object.keys(fields)) {
    if (field[0] === '$' && !GIVEN_FIELDS.includes(field) && !MODEL_NOTES.includes(field)) {
      const message = `${name}.${field} is not allowed: names that start with $ are reserved. Rename it.`;
      throw new FsError('INVALID_ARGUMENT', { message });
    }
  }
  const { parentId, parts, key, role } = fields;
  for (const field of ['role', 'content', 'key', 'status', '$summary', '$replyTo']) {
    if (typeof fields[field] !== 'string')
      checkOptional(`${name}.${field}`, fields[field], 'string');
  }
  if (typeof key === 'string') checkSize(`${name}.key`, key, 4 << 10);
  if (typeof role === 'string') checkSize(`${name}.role`, role, 1 << 10);
  for (const field of ['ts', '$version'])
    if (fields[field] !== undefined && typeof fields[field] !== 'number')
      throw invalidArgument(`${name}.${field}`, 'a number', fields[field]);
  if (parentId !== undefined && parentId !== null) checkInteger(`${name}.parentId`, parentId, 1);
  if (fields.$author !== undefined) checkAuthor(`${name}.$author`, fields.$author);
  if (fields.$delivery !== undefined && !DELIVERY_STATES.includes(fields.$delivery as string))
    throw invalidArgument(
      `${name}.$delivery`,
      `one of ${DELIVERY_STATES.join(', ')}`,
      fields.$delivery,
    );
  if (parts !== undefined && !(Array.isArray(parts) && parts.every(isPart))) {
    throw invalidArgument(`${name}.parts`, 'an array of objects that each have a type', parts);
  }
  return fields;
}

/** Whether `fields` come from an earlier state of the server's message than `known` does. */
export const isOutdated = (fields: Fields, known: Fields | undefined): boolean =>
  Number(fields.$version) < Number(known?.$version);

export const withDefaults = (fields: Partial<CheckedMessage>): CheckedMessage => ({
  role: 'user',
  content: fields.parts ? textOf(fields.parts) : '',
  ts: Date.now(),
  ...fields,
});

export const checkMessage = (name: string, input: StoredInput): CheckedMessage =>
  withDefaults(checkFields(name, input));
