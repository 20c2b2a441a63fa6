import { isCall } from '../message/parts.js';
import type { Context } from '../respond.js';
import type { StoredPart } from '../message/types.js';
import { copyOf, record, string } from '../../base/fields.js';
import { base64Of } from '../../base/dataUrls.js';
import { isCommonPicture } from '../attachments/pictures.js';
import { noteOfFile } from './files.js';
import type { HistoryLimits } from './readHistory.js';
import { isProviderOwn } from './tidy.js';
import { metadataOf, readTurns, type Turn } from './turns.js';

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

function fromFile({ url, mediaType, filename }: StoredPart): Block {
  const data = base64Of(url);
  const sourceOf = <Type>(media_type: Type): Source<Type> =>
    data ? { type: 'base64', media_type, data } : { type: 'url', url: string(url) };
  if (isCommonPicture(string(mediaType)))
    return { type: 'image', source: sourceOf(mediaType as PictureType) };
  if (mediaType === 'application/pdf')
    return { type: 'document', source: sourceOf('application/pdf' as const) };
  return { type: 'text', text: noteOfFile(string(filename), 'unavailable') };
}

/** Leaves out the fields that are `undefined`. */
const block = (fields: object) => copyOf(fields) as Block;

function toServerResult(call: StoredPart | undefined): Block[] {
  const { type, caller, isError } = record(record(call?.resultProviderMetadata).anthropic);
  if (!call || !type) return [];
  return [
    block({ type, tool_use_id: call.toolCallId, content: call.output, is_error: isError, caller }),
  ];
}

/** A call that Anthropic runs itself goes back in the blocks that it came in. */
function fromServerCall(part: StoredPart, all: StoredPart[]): Block[] {
  const { type, serverName, caller } = metadataOf(part, 'anthropic');
  const { toolCallId: id, input, state } = part;
  const result = toServerResult(part);
  // Only the call that a paused turn ends with may lack its result. Release 0.2.0 kept no server's name.
  const isWhole = type === 'server_tool_use' || (type === 'mcp_tool_use' && serverName);
  if (!isWhole || !(result.length || state === 'input-available')) return [];
  const name = part.type.slice('tool-'.length);
  const call = block({ type, id, name, input, server_name: serverName, caller });
  return all.some((each) => record(each.data).resultOf === id) ? [call] : [call, ...result];
}

/** `all` holds the history's parts that are a provider's own. */
function toBlocks(part: StoredPart, { role, calls }: Turn, all: StoredPart[]): Block[] {
  const text = string(part.text);
  if (part.type === 'text') {
    const { type, citations } = metadataOf(part, 'anthropic');
    // The AI SDK stores a `compaction` block as text.
    if (type === 'compaction') return [block({ type, content: text })];
    return text.trim() ? [block({ type: 'text', text, citations })] : [];
  }
  if (part.type === 'data-anthropic' && role === 'assistant') {
    const { resultOf } = record(part.data);
    if (!resultOf) return [block(record(part.data))];
    return toServerResult(all.find(({ toolCallId }) => toolCallId === resultOf));
  }
  if (part.type === 'file') return role === 'user' ? [fromFile(part)] : [];
  if (part.type === 'reasoning') {
    // Anthropic refuses thinking that it has not signed, such as another model's.
    const { signature, redactedData } = metadataOf(part, 'anthropic');
    if (redactedData) return [{ type: 'redacted_thinking', data: string(redactedData) }];
    return signature ? [{ type: 'thinking', thinking: text, signature: string(signature) }] : [];
  }
  if (!isCall(part)) return [];
  const call = calls.find((each) => each.part === part);
  if (!call) return fromServerCall(part, all);
  const { caller } = metadataOf(part, 'anthropic');
  return [block({ type: 'tool_use', id: call.id, name: call.name, input: call.input, caller })];
}

/** The history as `system` and `messages` for Anthropic's Messages. Spread it into the request. */
export async function toAnthropicMessages(
  context: Context,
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
  const turns = await readTurns(context, limits);
  const all = turns.flatMap(({ parts }) => parts.filter(isProviderOwn));
  for (const turn of turns) {
    if (turn.role === 'system') system.push(turn.text);
    else
      add(
        turn.role,
        turn.parts.flatMap((part) => toBlocks(part, turn, all)),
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
