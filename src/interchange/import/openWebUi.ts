import { isRecord } from '../../base/arguments.js';
import { digestOf } from '../../base/digest.js';
import { reasonOf } from '../../models/reading/outcome.js';
import type { StoredPart } from '../../chat/types.js';
import { arrange, type Node } from './arrange.js';
import { toCall, toContent, unwrapJson } from './foreignParts.js';
import {
  broken,
  leftOver,
  listOf,
  recordOf,
  roleFrom,
  stringOf,
  timeFrom,
  type Incoming,
  type Json,
} from './incoming.js';

/** Newer exports wrap the chat in a record of the database, and older ones have it bare. */
const chatOf = (record: Json): Json => (isRecord(record.chat) ? record.chat : record);

export const isOpenWebUi = (record: Json): boolean =>
  isRecord(recordOf(chatOf(record).history).messages) ||
  Array.isArray(recordOf(record.chat).messages);

const ENTITIES: Record<string, string> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  '#x27': "'",
  '#39': "'",
};
const unescapeHtml = (text: string) =>
  text.replace(/&(amp|lt|gt|quot|#x27|#39);/g, (_, name: string) => ENTITIES[name] ?? '');

const DETAILS_START = /<details type="(reasoning|tool_calls)"([^<>]*)>/g;
const DETAILS_END = '</details>';

/** Reasoning and calls are HTML blocks inside an answer's text. */
function partsInText(content: string, messageId: string): StoredPart[] {
  const parts: StoredPart[] = [];
  const addText = (text: string) =>
    text.trim() && parts.push({ type: 'text', text: text.replace(/^[\r\n]+|[\r\n]+$/g, '') });
  let done = 0;
  for (const { 0: tag, 1: kind, 2: attributes = '', index } of content.matchAll(DETAILS_START)) {
    if (index < done) continue;
    addText(content.slice(done, index));
    const end = content.indexOf(DETAILS_END, index);
    const body = content
      .slice(index + tag.length, end < 0 ? undefined : end)
      .replace(/^\s*<summary>[^]*?<\/summary>/, '');
    const inner = unescapeHtml(body).trim();
    done = end < 0 ? content.length : end + DETAILS_END.length;
    const attribute = (name: string) => {
      const value = new RegExp(`\\s${name}="([^"]*)"`).exec(attributes)?.[1];
      return value && unescapeHtml(value);
    };
    if (kind === 'reasoning') parts.push({ type: 'reasoning', text: inner.replace(/^> ?/gm, '') });
    else
      parts.push(
        toCall(
          attribute('id') || `${messageId}-${parts.length}`,
          attribute('name'),
          attribute('arguments'),
          attribute('result') || inner || undefined,
        ),
      );
  }
  if (!done) return [{ type: 'text', text: content }];
  addText(content.slice(done));
  return parts;
}

const textsIn = (blocks: unknown) =>
  listOf(blocks).flatMap((block) => stringOf(recordOf(block).text) ?? []);

/** The items are those of OpenAI's Responses. */
function partsInOutput(items: unknown[], messageId: string): StoredPart[] {
  const parts: StoredPart[] = [];
  for (const item of items) {
    const { type, content, summary, call_id, name, arguments: input, output } = recordOf(item);
    const call = parts.findLast(
      ({ toolCallId, state }) => toolCallId === call_id && state === 'input-available',
    );
    if (type === 'message')
      parts.push({ type: 'text', text: stringOf(content) ?? textsIn(content).join('') });
    else if (type === 'reasoning')
      parts.push({ type, text: [...textsIn(summary), ...textsIn(content)].join('\n\n') });
    else if (type === 'function_call')
      parts.push(
        toCall(stringOf(call_id) ?? `${messageId}-${parts.length}`, name, input, undefined),
      );
    else if (type === 'function_call_output' && call) {
      const isText = Array.isArray(output) && textsIn(output).length === output.length;
      Object.assign(call, {
        state: 'output-available',
        output: unwrapJson(isText ? textsIn(output).join('') : output) ?? null,
      });
    } else parts.push({ type: 'data-openwebui', data: item });
  }
  return parts;
}

/** A picture is in the export itself. Of any other file there is only a description. */
function toFilePart(file: unknown): StoredPart {
  const url = stringOf(recordOf(file).url);
  const mediaType = /^data:([^;,]+)/.exec(url ?? '')?.[1];
  return mediaType ? { type: 'file', mediaType, url } : { type: 'data-attachment', data: file };
}

function toNode(given: Json, id: string, previous: string | undefined): Node {
  const { id: ownId, parentId, childrenIds, role, content, output, files, ...others } = given;
  const { timestamp, model, error, done, ...rest } = others;
  const text = stringOf(content) ?? '';
  const isAnswer = role === 'assistant';
  const spoken = listOf(output).length
    ? partsInOutput(listOf(output), id)
    : isAnswer
      ? partsInText(text, id)
      : [{ type: 'text', text }];
  const message = {
    role: roleFrom(stringOf(role) ?? 'assistant'),
    ...toContent([
      ...listOf(files).map(toFilePart),
      ...spoken.filter((part) => part.type !== 'text' || part.text),
    ]),
    ts: timeFrom(timestamp),
    status: error ? 'failed' : isAnswer && done === false ? 'interrupted' : undefined,
    $error: error ? reasonOf(recordOf(error).content ?? error) : undefined,
    $model: stringOf(model),
    source: leftOver(rest),
  };
  return { id, parent: parentId === undefined ? previous : stringOf(parentId), message };
}

export function fromOpenWebUi(record: Json): Incoming {
  const chat = chatOf(record);
  const { messages: byId, currentId } = recordOf(chat.history);
  const listed = listOf(chat.messages).map(
    (given, at) => [stringOf(recordOf(given).id) ?? `${at + 1}`, given] as const,
  );
  const nodes: Node[] = [];
  for (const [id, given] of isRecord(byId) ? Object.entries(byId) : listed) {
    if (!isRecord(given)) throw broken(`Message ${nodes.length + 1} is not an object.`);
    nodes.push(toNode(given, id, isRecord(byId) ? undefined : nodes.at(-1)?.id));
  }
  // An object's keys have no order that can be relied on, so siblings go by their times.
  if (isRecord(byId)) nodes.sort((a, b) => (a.message?.ts ?? 0) - (b.message?.ts ?? 0));
  const title = stringOf(record.title) ?? stringOf(chat.title);
  const tags = listOf(recordOf(record.meta).tags ?? chat.tags).flatMap(
    (tag) => stringOf(tag) ?? stringOf(recordOf(tag).name) ?? [],
  );
  return arrange({
    convId: `openwebui-${stringOf(record.id) ?? digestOf([title, nodes[0]?.id])}`,
    details: {
      title,
      pinned: record.pinned === true,
      archived: record.archived === true,
      tags: tags.length ? tags : undefined,
    },
    createdAt: timeFrom(record.created_at ?? chat.timestamp),
    updatedAt: timeFrom(record.updated_at),
    nodes,
    activeId: stringOf(currentId),
  });
}
