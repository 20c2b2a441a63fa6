import { isCall } from '../../format/parts.js';
import type { RespondContext } from '../../reply/respond.js';
import type { MessagePart } from '../../types.js';
import { record, string } from '../json.js';
import { isPicture, noteOfFile } from './attachments.js';
import type { HistoryLimits } from './readHistory.js';
import { base64Of, metadataOf, readTurns, type Turn } from './turns.js';

type PictureType = 'image/jpeg' | 'image/png' | 'image/gif' | 'image/webp';
type Source<Type> =
  { type: 'base64'; media_type: Type; data: string } | { type: 'url'; url: string };

type Block =
  | { type: 'text'; text: string }
  | { type: 'image'; source: Source<PictureType> }
  | { type: 'document'; source: Source<'application/pdf'> }
  | { type: 'thinking'; thinking: string; signature: string }
  | { type: 'redacted_thinking'; data: string }
  | { type: 'tool_use'; id: string; name: string; input: unknown }
  | { type: 'tool_result'; tool_use_id: string; content: string; is_error?: boolean };

/** The part of a request to Anthropic's Messages that holds the history. */
export interface AnthropicHistory {
  system?: string;
  messages: ({ role: 'user'; content: Block[] } | { role: 'assistant'; content: Block[] })[];
}

function fromFile({ url, mediaType, filename }: MessagePart): Block {
  const data = base64Of(url);
  const sourceOf = <Type>(media_type: Type): Source<Type> =>
    data ? { type: 'base64', media_type, data } : { type: 'url', url: string(url) };
  if (isPicture(string(mediaType)))
    return { type: 'image', source: sourceOf(mediaType as PictureType) };
  if (mediaType === 'application/pdf')
    return { type: 'document', source: sourceOf('application/pdf' as const) };
  return { type: 'text', text: noteOfFile(string(filename), string(mediaType)) };
}

/** A call that Anthropic ran itself goes back in the blocks that it came in. */
function fromServerCall(part: MessagePart): Block[] {
  const { type } = metadataOf(part, 'anthropic');
  const resultType = record(record(part.resultProviderMetadata).anthropic).type;
  if (type !== 'server_tool_use' || !resultType) return [];
  const { toolCallId: id, input, output: content } = part;
  const call = { type, id, name: part.type.slice('tool-'.length), input };
  return [call, { type: resultType, tool_use_id: id, content }] as unknown as Block[];
}

function toBlocks(part: MessagePart, { role, calls }: Turn): Block[] {
  const text = string(part.text);
  if (part.type === 'text') return text.trim() ? [{ type: 'text', text }] : [];
  if (part.type === 'file') return role === 'user' ? [fromFile(part)] : [];
  if (part.type === 'reasoning') {
    // Anthropic refuses thinking that it has not signed, such as another model's.
    const { signature, redactedData } = metadataOf(part, 'anthropic');
    if (redactedData) return [{ type: 'redacted_thinking', data: string(redactedData) }];
    return signature ? [{ type: 'thinking', thinking: text, signature: string(signature) }] : [];
  }
  if (!isCall(part)) return [];
  const call = calls.find((each) => each.part === part);
  return call
    ? [{ type: 'tool_use', id: call.id, name: call.name, input: call.input }]
    : fromServerCall(part);
}

/** The history as `system` and `messages` for Anthropic's Messages. Spread it into the request. */
export async function toAnthropicMessages(
  context: RespondContext,
  limits?: HistoryLimits,
): Promise<AnthropicHistory> {
  const system: string[] = [];
  const messages: AnthropicHistory['messages'] = [];
  // The roles must take turns, starting with the user.
  function add(role: 'user' | 'assistant', content: Block[]) {
    const last = messages.at(-1);
    if (!content.length) return;
    if (!last && role === 'assistant')
      add('user', [{ type: 'text', text: '(The conversation starts.)' }]);
    if (last?.role === role) last.content.push(...content);
    else messages.push({ role, content });
  }
  for (const turn of await readTurns(context, limits)) {
    if (turn.role === 'system') system.push(turn.text);
    else
      add(
        turn.role,
        turn.parts.flatMap((part) => toBlocks(part, turn)),
      );
    const results = turn.calls.map(({ id, result, isError }): Block => ({
      type: 'tool_result',
      tool_use_id: id,
      content: result,
      ...(isError && { is_error: true }),
    }));
    add('user', results);
  }
  return { ...(system.length > 0 && { system: system.join('\n\n') }), messages };
}
