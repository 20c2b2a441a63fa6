// The two formats that are a plain list of messages: OpenAI's, and the AI SDK's.
import { isRecord } from '../../base/arguments.js';
import { digestOf, sorted } from '../../base/digest.js';
import { arrange, uniqueIds, type Node } from './arrange.js';
import {
  broken,
  leftOver,
  recordOf,
  roleFrom,
  stringOf,
  timeFrom,
  type Incoming,
  type Json,
} from './incoming.js';

export const isListedMessage = (value: unknown): boolean =>
  isRecord(value) &&
  typeof value.role === 'string' &&
  ['content', 'parts', 'tool_calls', 'function_call'].some((field) => field in value);

function toPart(part: unknown): unknown {
  if (typeof part === 'string') return { type: 'text', text: part };
  return typeof recordOf(part).type === 'string' ? part : { type: 'data-unknown', data: part };
}

function toMessage(given: Json): Json & { ts: number | undefined } {
  const { id, role, content, parts, metadata, createdAt, ...others } = given;
  const { name, tool_calls, tool_call_id, function_call, refusal, weight, ...rest } = others;
  const list = parts ?? (typeof content === 'object' && content ? [content].flat() : undefined);
  return {
    role: roleFrom(String(role)),
    content: list ? stringOf(content) : (content ?? undefined),
    parts: Array.isArray(list) ? list.map(toPart) : list,
    ts: timeFrom(createdAt ?? recordOf(metadata).createdAt),
    metadata,
    ...leftOver({ name, tool_calls, tool_call_id, function_call, refusal, weight }),
    source: leftOver(rest),
  };
}

export function fromMessageList(conversation: Json): Incoming {
  const { id, title, messages, createdAt, updatedAt, ...request } = conversation;
  if (!Array.isArray(messages)) throw broken('Its "messages" is not an array.');
  const unique = uniqueIds();
  const nodes: Node[] = [];
  for (const [index, given] of (messages as unknown[]).entries()) {
    if (!isRecord(given) || !stringOf(given.role)) {
      throw broken(`Message ${index + 1} has no "role".`);
    }
    // Such fields as `tools` may be larger than a conversation's metadata can be.
    const message = { ...toMessage(given), request: index ? undefined : leftOver(request) };
    const key = unique(stringOf(given.id) ?? `${index + 1}`);
    nodes.push({ id: key, parent: nodes.at(-1)?.id, message });
  }
  // Messages with ids are known again by how they start, however many have been added since.
  const hasIds = messages.length > 0 && messages.every((each) => stringOf(recordOf(each).id));
  const start = stringOf(id) ? [id, messages[0]] : messages.slice(0, 2);
  return arrange({
    convId: hasIds
      ? `ai-sdk-${digestOf(sorted(start))}`
      : `openai-${digestOf(sorted(conversation))}`,
    details: { title: stringOf(title) },
    createdAt: timeFrom(createdAt),
    updatedAt: timeFrom(updatedAt),
    nodes,
  });
}
