// Gives a stored message the shape that assistant-ui draws.
import {
  ExportedMessageRepository,
  type MessageStatus,
  type ThreadMessage,
  type ThreadMessageLike,
} from '@assistant-ui/react';
import {
  hasResult,
  isCall,
  toolNameOf,
  type Call,
  type StoredMessage,
  type StoredPart,
} from '../../chat/index.js';
import { record } from '../../base/fields.js';

type Part = Exclude<ThreadMessageLike['content'], string>[number];

const stringOf = (value: unknown) => (typeof value === 'string' ? value : '');

function toToolCall(call: Call): Part {
  const { toolCallId, state, input, output, errorText, approval } = call;
  const result =
    state === 'output-denied' ? (approval?.reason ?? 'Denied.') : (errorText ?? output ?? null);
  return {
    type: 'tool-call',
    toolCallId,
    toolName: toolNameOf(call),
    argsText: JSON.stringify(input ?? {}),
    ...(approval && { approval }),
    ...(hasResult(call) && { result, isError: state !== 'output-available' }),
  };
}

/** assistant-ui refuses reasoning, calls and sources in any message but the assistant's. */
function toPart(part: StoredPart, isReply: boolean): Part | undefined {
  const { type } = part;
  const [text, url, title] = [stringOf(part.text), stringOf(part.url), stringOf(part.title)];
  if (type === 'text') return { type, text };
  if (type.startsWith('data-')) return { type: 'data', name: type.slice(5), data: part.data };
  if (type === 'file') {
    const filename = stringOf(part.filename);
    // A remote picture would be fetched as soon as it is drawn, so it is given as a file.
    if (url.startsWith('data:image/')) return { type: 'image', image: url, filename };
    return { type, data: url, mimeType: stringOf(part.mediaType), filename };
  }
  if (!isReply) return undefined;
  if (type === 'reasoning') return { type, text };
  if (type === 'source-url' && /^https?:/i.test(url))
    return { type: 'source', sourceType: 'url', id: stringOf(part.sourceId) || url, url, title };
  if (type === 'source-document') {
    const [id, mediaType] = [stringOf(part.sourceId), stringOf(part.mediaType)];
    return { type: 'source', sourceType: 'document', id, title, mediaType };
  }
  return isCall(part) ? toToolCall(part) : undefined;
}

function contentOf({ content, parts = [] }: StoredMessage, isReply: boolean): Part[] {
  const converted: Part[] = [];
  for (const part of parts.flatMap((each) => toPart(each, isReply) ?? [])) {
    const last = converted.at(-1);
    // Adjacent text parts are one text, whose Markdown may span them.
    if (part.type === 'text' && last?.type === 'text')
      converted[converted.length - 1] = { type: 'text', text: last.text + part.text };
    else converted.push(part);
  }
  const hasText = converted.some(({ type }) => type === 'text');
  return hasText || !content ? converted : [...converted, { type: 'text', text: content }];
}

function statusOf({ status, parts = [], $error, $finishReason }: StoredMessage): MessageStatus {
  if (status === 'streaming') return { type: 'running' };
  if (status === 'failed') return { type: 'incomplete', reason: 'error', error: $error ?? null };
  if (status === 'stopped') return { type: 'incomplete', reason: 'cancelled' };
  if (status === 'interrupted') return { type: 'incomplete', reason: 'other' };
  if (!parts.filter(isCall).every(hasResult))
    return { type: 'requires-action', reason: 'tool-calls' };
  if ($finishReason === 'length' || $finishReason === 'content-filter')
    return { type: 'incomplete', reason: $finishReason };
  return { type: 'complete', reason: 'stop' };
}

/** `pictures` holds a URL for each stored picture that has been read, by its path. */
export function toThreadMessage(
  message: StoredMessage,
  pictures: ReadonlyMap<string, string>,
): ThreadMessage {
  const { id, ts, content, $attachments = [] } = message;
  const role = message.role === 'user' || message.role === 'system' ? message.role : 'assistant';
  const attachments = $attachments.map(({ name, type, path }, index) => {
    const image = pictures.get(path);
    return {
      id: path || `${index}`,
      type: type.startsWith('image/') ? 'image' : 'document',
      name,
      contentType: type,
      status: { type: 'complete' } as const,
      content: image ? [{ type: 'image', image } as const] : [],
    };
  });
  const like: ThreadMessageLike = {
    id: `${id}`,
    role,
    createdAt: new Date(ts),
    content: role === 'system' ? content : contentOf(message, role === 'assistant'),
    metadata: { custom: { ...record(record(message.metadata).custom), message } },
    ...(role === 'assistant' && { status: statusOf(message) }),
    ...(role === 'user' && { attachments }),
  };
  return ExportedMessageRepository.fromArray([like]).messages[0]?.message as ThreadMessage;
}
