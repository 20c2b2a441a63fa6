import { isRecord } from '../../base/arguments.js';
import { digestOf } from '../../base/digest.js';
import type { StoredPart } from '../../chat/types.js';
import { arrange, uniqueIds, type Node } from './arrange.js';
import {
  broken,
  leftOver,
  listOf,
  recordOf,
  roleFrom,
  stringOf,
  timeFrom,
  type Incoming,
  type IncomingFile,
  type Json,
} from './incoming.js';

const unknownPart = (data: unknown): StoredPart => ({ type: 'data-claude', data });

function partsOf(blocks: unknown[], messageId: string): StoredPart[] {
  const parts: StoredPart[] = [];
  for (const block of blocks) {
    const { type, text, thinking, id, name, input, citations, ...rest } = recordOf(block);
    // Older exports give calls no id, and a result then belongs to the last call that has none.
    const call = parts.findLast(
      ({ state, toolCallId }) =>
        state === 'input-available' && (!rest.tool_use_id || toolCallId === rest.tool_use_id),
    );
    if (type === 'text' && typeof text === 'string') {
      parts.push({ type, text, ...leftOver({ citations }) });
    } else if (type === 'thinking' && typeof thinking === 'string') {
      parts.push({ type: 'reasoning', text: thinking });
    } else if (type === 'tool_use') {
      const toolCallId = stringOf(id) ?? `${messageId}-${parts.length}`;
      parts.push({
        type: 'dynamic-tool',
        toolName: name,
        toolCallId,
        state: 'input-available',
        input,
      });
    } else if (type === 'tool_result' && call) {
      const { content = null } = rest;
      const errorText = stringOf(content) ?? JSON.stringify(content);
      if (rest.is_error) Object.assign(call, { state: 'output-error', errorText });
      else Object.assign(call, { state: 'output-available', output: content });
    } else parts.push(unknownPart(block));
  }
  return parts;
}

/** The export holds the text that was read from a document, and never the document itself. */
function toFile(attachment: unknown): IncomingFile | undefined {
  const { file_name, extracted_content: text } = recordOf(attachment);
  if (typeof text !== 'string') return undefined;
  const name = stringOf(file_name) ?? 'pasted.txt';
  return { name, type: 'text/plain', read: async () => new Blob([text]) };
}

function toNode(given: Json, id: string, previous: string | undefined): Node {
  const {
    uuid,
    sender,
    text,
    content,
    created_at,
    parent_message_uuid,
    attachments,
    files,
    ...rest
  } = given;
  const parts = partsOf(listOf(content), id);
  const plain = stringOf(content) ?? stringOf(text);
  if (!parts.length && plain) parts.push({ type: 'text', text: plain });
  const texts = parts.filter(({ type }) => type === 'text').map((part) => part.text);
  const named = [...listOf(attachments).filter((each) => !toFile(each)), ...listOf(files)];
  parts.push(...named.map((data) => ({ type: 'data-attachment', data })));
  const message = {
    role: roleFrom(stringOf(sender) ?? 'assistant'),
    content: texts.join('\n\n'),
    ts: timeFrom(created_at),
    parts: parts.some((part) => part.type !== 'text' || part.citations) ? parts : undefined,
    source: leftOver(rest),
  };
  // The root's id names no message, so it needs no case of its own.
  const parent = stringOf(parent_message_uuid) ?? previous;
  return { id, parent, message, files: listOf(attachments).flatMap((each) => toFile(each) ?? []) };
}

export function fromClaude(conversation: Json): Incoming {
  const { uuid, name, created_at, chat_messages: messages } = conversation;
  if (!Array.isArray(messages)) throw broken('Its "chat_messages" is not an array.');
  const unique = uniqueIds();
  const nodes: Node[] = [];
  for (const [index, message] of (messages as unknown[]).entries()) {
    if (!isRecord(message)) throw broken(`Message ${index + 1} is not an object.`);
    nodes.push(toNode(message, unique(stringOf(message.uuid) ?? `${index + 1}`), nodes.at(-1)?.id));
  }
  const parents = new Set(nodes.map(({ parent }) => parent));
  const newestLeaf = nodes
    .filter(({ id }) => !parents.has(id))
    .sort((a, b) => (a.message?.ts ?? 0) - (b.message?.ts ?? 0))
    .at(-1);
  const active = nodes.find(({ id }) => id === conversation.current_leaf_message_uuid);
  return arrange({
    convId: `claude-${stringOf(uuid) ?? digestOf([name, created_at, messages[0]])}`,
    details: { title: stringOf(name), pinned: conversation.is_starred === true },
    createdAt: timeFrom(created_at),
    updatedAt: timeFrom(conversation.updated_at),
    nodes,
    activeId: (active ?? newestLeaf)?.id,
  });
}
