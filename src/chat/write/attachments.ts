import { invalidArgument, isRecord } from '../../base/arguments.js';
import { isBlob } from '../../fs/bytes.js';
import { guessType } from '../../fs/entry.js';
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import type { Fs } from '../../fs/types.js';
import type { Attachment, MessageInput } from '../types.js';

export type AttachmentInput = NonNullable<MessageInput['$attachments']>[number];

/** Extensions that are kept in the stored name. Browsers refuse others, such as .lnk, on a disk. */
const SAFE_EXTENSION = /\.(png|jpe?g|gif|webp|avif|pdf|txt|md|csv|json|mp3|mp4|wav|webm)$/i;

const MAX_ATTACHMENTS = 500;

export function checkAttachments(name: string, value: unknown): AttachmentInput[] {
  if (value === undefined) return [];
  const isStored = (each: unknown) =>
    isRecord(each) && [each.path, each.name, each.type].every((field) => typeof field === 'string');
  if (Array.isArray(value) && value.every((each) => isBlob(each) || isStored(each))) {
    if (value.length <= MAX_ATTACHMENTS) return [...(value as AttachmentInput[])];
    const message = `A message can have ${MAX_ATTACHMENTS} attachments, and this one has ${value.length}.`;
    throw new FsError('TOO_LARGE', { message });
  }
  throw invalidArgument(`${name}.$attachments`, 'an array of Files', value);
}

/** A new name in `files/` for a file that the user knows as `name`. */
export const storedNameFor = (name: string): string =>
  randomId() + (SAFE_EXTENSION.exec(name)?.[0].toLowerCase() ?? '');

/** Stores one file in the conversation's folder. In the result, `path` is its name there. */
export async function storeAttachment(
  fs: Fs,
  folder: string,
  input: AttachmentInput,
): Promise<Attachment> {
  const name = (input as Partial<File>).name ?? 'file';
  const data = isBlob(input) ? input : await fs.readStream(input.path);
  const path = storedNameFor(name);
  const [entry] = await fs.batch([{ op: 'write', path: `${folder}/files/${path}`, data }]);
  return { name, type: input.type || guessType(name), size: entry?.size ?? 0, path };
}
