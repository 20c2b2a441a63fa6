// Gives what assistant-ui sends the shape that is stored.
import type { AppendMessage } from '@assistant-ui/react';
import { base64Of, bytesOf } from '../../base/dataUrls.js';
import type { Attachment, StoredMessage, StoredInput, StoredPart } from '../../chat/index.js';

type SentPart = AppendMessage['content'][number];

/** A file's `data` is a URL, or else bare base64. */
const urlOf = (data: string, type: string) =>
  /^[a-z][\w+.-]*:/i.test(data) ? data : `data:${type};base64,${data}`;

function toPart(part: SentPart): StoredPart[] {
  if (part.type === 'data') return [{ type: `data-${part.name}`, data: part.data as unknown }];
  if (part.type === 'image') {
    const mediaType = /^data:([^;,]+)/.exec(part.image)?.[1] ?? 'image/*';
    return [{ type: 'file', url: part.image, mediaType, filename: part.filename }];
  }
  if (part.type === 'audio') {
    const mediaType = `audio/${part.audio.format}`;
    return [{ type: 'file', url: urlOf(part.audio.data, mediaType), mediaType }];
  }
  if (part.type !== 'file') return [];
  const { data, mimeType: mediaType, filename } = part;
  return [{ type: 'file', url: urlOf(data, mediaType), mediaType, filename }];
}

/** An attachment that came with no `File` holds its content in parts. Each becomes a file where it can. */
function unpack(name: string, type: string | undefined, part: SentPart): (File | StoredPart)[] {
  if (part.type === 'text') return [new File([part.text], name, { type: 'text/plain' })];
  return toPart(part).map((each) => {
    const base64 = base64Of(each.url);
    const bytes = base64 === undefined ? undefined : bytesOf(base64);
    return bytes
      ? new File([bytes], name, { type: (each.mediaType as string) || type })
      : { ...each, ...(each.type === 'file' && { filename: name }) };
  });
}

export function toInput(message: AppendMessage, shown: StoredMessage[]): StoredInput {
  const { role, content, attachments = [], metadata } = message;
  // An edited message names the files that it keeps by their paths.
  const stored = shown.flatMap(({ $attachments = [] }) => $attachments);
  const $attachments: (File | Attachment)[] = [];
  const others = content.flatMap(toPart);
  for (const { id, file, name, contentType, content: held } of attachments) {
    const whole = file ?? stored.find(({ path }) => path === id);
    if (whole) $attachments.push(whole);
    for (const each of whole ? [] : held.flatMap((part) => unpack(name, contentType, part))) {
      if (each instanceof File) $attachments.push(each);
      else others.push(each);
    }
  }
  const text = content.flatMap((part) => (part.type === 'text' ? part.text : [])).join('\n\n');
  // `message` is what `toThreadMessage` put there. The rest, such as a quote, is the app's.
  const { message: earlier, ...custom } = metadata.custom;
  return {
    role,
    content: text,
    ...(others.length > 0 && { parts: [...others, { type: 'text', text }] }),
    ...(Object.keys(custom).length > 0 && { metadata: { custom } }),
    $attachments,
  };
}
