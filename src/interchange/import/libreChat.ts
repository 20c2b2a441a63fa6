import { isRecord } from '../../base/arguments.js';
import { digestOf } from '../../base/digest.js';
import type { StoredPart } from '../../chat/types.js';
import { arrange, uniqueIds, type Node } from './arrange.js';
import { toCall, toContent } from './foreignParts.js';
import {
  broken,
  leftOver,
  listOf,
  recordOf,
  stringOf,
  timeFrom,
  type Incoming,
  type Json,
} from './incoming.js';

export const isLibreChat = (record: Json): boolean =>
  'messagesTree' in record ||
  listOf(record.messages).some((each) => 'isCreatedByUser' in recordOf(each));

function toPart(block: unknown, fallbackId: string): StoredPart {
  const { type, text, think, tool_call } = recordOf(block);
  // Some endpoints wrap a block's text in an object.
  const words = (value: unknown) => stringOf(value) ?? stringOf(recordOf(value).value) ?? '';
  if (type === 'text') return { type, text: words(text) };
  if (type === 'think') return { type: 'reasoning', text: words(think) };
  if (type !== 'tool_call') return { type: 'data-librechat', data: block };
  const { id, function: inner, ...outer } = recordOf(tool_call);
  const { name, args, arguments: given, output } = { ...outer, ...recordOf(inner) };
  return toCall(stringOf(id) ?? fallbackId, name, args ?? given, output);
}

function toMessage(given: Json, id: string): Node['message'] {
  const { messageId, parentMessageId, conversationId, children, isCreatedByUser, ...others } =
    given;
  const { text, content, model, createdAt, error, unfinished, ...rest } = others;
  const parts = listOf(content).flatMap((block, at) => (block ? toPart(block, `${id}-${at}`) : []));
  const plain = stringOf(text) ?? stringOf(content);
  // A failed reply has its error where its text would be.
  const isFailed = error === true && !isCreatedByUser;
  if (plain && !isFailed && !parts.some(({ type }) => type === 'text'))
    parts.push({ type: 'text', text: plain });
  return {
    role: isCreatedByUser ? 'user' : 'assistant',
    ...toContent(parts),
    ts: timeFrom(createdAt),
    status: isFailed ? 'failed' : unfinished === true ? 'interrupted' : undefined,
    $error: isFailed ? plain : undefined,
    $model: isCreatedByUser ? undefined : stringOf(model),
    source: leftOver(rest),
  };
}

export function fromLibreChat(conversation: Json): Incoming {
  const { conversationId, title, messagesTree, messages, options } = conversation;
  const roots = messagesTree ?? messages;
  if (!Array.isArray(roots)) throw broken('Its "messages" or "messagesTree" is not an array.');
  const unique = uniqueIds();
  const nodes: Node[] = [];
  // A stack, since the tree is as deep as the conversation is long.
  const stack = (roots as unknown[])
    .map((given): [unknown, string | undefined] => [given, undefined])
    .reverse();
  for (let next = stack.pop(); next; next = stack.pop()) {
    const [given, above] = next;
    if (!isRecord(given)) throw broken(`Message ${nodes.length + 1} is not an object.`);
    const id = unique(stringOf(given.messageId) ?? `${nodes.length + 1}`);
    const before = messagesTree ? undefined : nodes.at(-1)?.id;
    nodes.push({
      id,
      parent: above ?? stringOf(given.parentMessageId) ?? before,
      message: toMessage(given, id),
    });
    if (messagesTree)
      for (const child of listOf(given.children).toReversed()) stack.push([child, id]);
  }
  const parents = new Set(nodes.map(({ parent }) => parent));
  const leaves = nodes.filter(({ id }) => !parents.has(id));
  const { createdAt, updatedAt } = recordOf(options);
  return arrange({
    convId: `librechat-${stringOf(conversationId) ?? digestOf([title, nodes[0]?.id])}`,
    details: { title: stringOf(title) },
    createdAt: timeFrom(createdAt) ?? nodes[0]?.message?.ts,
    updatedAt: timeFrom(updatedAt),
    nodes,
    activeId: leaves.sort((a, b) => (a.message?.ts ?? 0) - (b.message?.ts ?? 0)).at(-1)?.id,
  });
}
