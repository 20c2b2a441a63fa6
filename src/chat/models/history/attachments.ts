// Turns a message's stored files into parts that a model can take.
import { ifFound } from '../../../base/errors.js';
import { readTextFile } from '../../../fs/text/textFile.js';
import type { RespondContext } from '../../reply/respond.js';
import type { Attachment, MessagePart } from '../../types.js';

/** No provider takes a larger file inside a request. */
const MAX_SENT_BYTES = 32 << 20;

export const isPicture = (type: string): boolean => /^image\/(png|jpeg|gif|webp)$/.test(type);
export const isSentAsBytes = (type: string): boolean =>
  isPicture(type) || type === 'application/pdf';

/** Stands in for a file, so that the model can say that it cannot see it. */
export const noteOfFile = (name: string, type: string): string =>
  `[The file ${JSON.stringify(name)} (${type}) is attached, but could not be included.]`;

function toBase64(bytes: Uint8Array): string {
  let binary = '';
  for (let at = 0; at < bytes.length; at += 0x8000)
    binary += String.fromCharCode(...bytes.subarray(at, at + 0x8000));
  return btoa(binary);
}

export async function toPart(
  context: RespondContext,
  attachment: Attachment,
): Promise<MessagePart> {
  const { name, type, size } = attachment;
  const bytes =
    size > MAX_SENT_BYTES ? undefined : await ifFound(context.readAttachment(attachment));
  if (bytes && isSentAsBytes(type))
    return {
      type: 'file',
      mediaType: type,
      filename: name,
      url: `data:${type};base64,${toBase64(bytes)}`,
    };
  const content = bytes && (await readTextFile(bytes))?.content;
  const text =
    content === undefined
      ? noteOfFile(name, type)
      : `<file name=${JSON.stringify(name)}>\n${content}\n</file>`;
  return { type: 'text', text };
}
