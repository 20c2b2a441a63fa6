import { isRecord } from '../../base/arguments.js';
import { digestOf } from '../../base/digest.js';
import type { StoredPart } from '../../chat/types.js';
import { arrange, type Node } from './arrange.js';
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
import type { FindAsset } from './sources.js';

/** A citation is dropped. A named thing, such as a city, is marked the same way and keeps its name. */
const withoutMarks = (text: string) =>
  text
    .replace(/\ue200entity\ue202\["[^"]*", ?"([^"]*)"[^\ue200\ue201]*\ue201/g, '$1')
    .replace(/\ue200[^\ue200\ue201\n]*\ue201|\ue200\w+\ue202[\w\ue202]*|[\ue200-\ue206]/g, '');

function clean(value: unknown): unknown {
  if (typeof value === 'string') return withoutMarks(value);
  if (Array.isArray(value)) return value.map(clean);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, clean(each)]));
}

const unknownPart = (data: unknown): StoredPart => ({ type: 'data-chatgpt', data });
const textPart = (text: unknown): StoredPart[] => (stringOf(text) ? [{ type: 'text', text }] : []);

function partsOf(content: Json): StoredPart[] {
  if (Array.isArray(content.parts)) {
    return (content.parts as unknown[]).flatMap((part) => {
      if (typeof part === 'string' || part === null) return textPart(part);
      return [unknownPart(part), ...textPart(recordOf(part).text)];
    });
  }
  if (content.content_type === 'thoughts' && Array.isArray(content.thoughts)) {
    return content.thoughts.map(recordOf).map(({ content: text, summary }) => {
      return { type: 'reasoning', text: stringOf(text) ?? stringOf(summary) ?? '', summary };
    });
  }
  const { text, ...rest } = content;
  if (stringOf(text)) return [...textPart(text), unknownPart(rest)];
  return leftOver(content) ? [unknownPart(content)] : [];
}

function filesOf(content: Json, metadata: Json, findAsset: FindAsset): IncomingFile[] {
  const described = new Map<string, Json>();
  for (const part of listOf(content.parts).map(recordOf)) {
    const pointer = stringOf(
      part.asset_pointer ?? recordOf(part.audio_asset_pointer).asset_pointer,
    );
    if (pointer) described.set(pointer.replace(/^.*:\/\//, ''), {});
  }
  for (const file of listOf(metadata.attachments).map(recordOf)) {
    if (typeof file.id === 'string') described.set(file.id, file);
  }
  return [...described].flatMap(([id, { name, mime_type, mimeType }]) => {
    return findAsset(id, stringOf(name), stringOf(mime_type ?? mimeType)) ?? [];
  });
}

function toNode(id: string, node: unknown, findAsset: FindAsset): Node {
  if (!isRecord(node)) throw broken(`Node ${JSON.stringify(id)} is not an object.`);
  const parent = stringOf(node.parent);
  if (node.message === null || node.message === undefined) return { id, parent };
  if (!isRecord(node.message))
    throw broken(`The message of ${JSON.stringify(id)} is not an object.`);
  const {
    id: ownId,
    author,
    create_time,
    content: given,
    metadata: about,
    ...rest
  } = recordOf(clean(node.message));
  const content = typeof given === 'string' ? { parts: [given] } : recordOf(given);
  const metadata = recordOf(about);
  const { role: givenRole, ...aboutAuthor } = recordOf(author);
  const role = roleFrom(stringOf(givenRole) ?? 'assistant');
  const parts = partsOf(content);
  const isHidden =
    metadata.is_visually_hidden_from_conversation === true ||
    /^(user|model)_editable_context$/.test(String(content.content_type)) ||
    (role === 'system' && !parts.length);
  if (isHidden) return { id, parent };
  const texts = parts.filter(({ type }) => type === 'text').map(({ text }) => text);
  const message = {
    role,
    content: texts.join('\n'),
    ts: timeFrom(create_time),
    parts: parts.length > texts.length ? parts : undefined,
    status: rest.status === 'in_progress' ? 'interrupted' : undefined,
    source: leftOver({ ...rest, author: leftOver(aboutAuthor), metadata: leftOver(metadata) }),
  };
  return { id, parent, message, files: filesOf(content, metadata, findAsset) };
}

export function fromChatGpt(conversation: Json, findAsset: FindAsset): Incoming {
  const { mapping, title, create_time } = conversation;
  if (!isRecord(mapping)) throw broken('Its "mapping" is not an object of messages.');
  const nodes = Object.entries(mapping).map(([id, node]) => toNode(id, node, findAsset));
  // Where `children` is given, it has the siblings' order, and may be all that links them.
  const places = new Map<unknown, { parent: string; index: number }>();
  for (const [parent, node] of Object.entries(mapping)) {
    listOf(recordOf(node).children).forEach((id, index) => places.set(id, { parent, index }));
  }
  for (const node of nodes) node.parent ??= places.get(node.id)?.parent;
  nodes.sort((a, b) => (places.get(a.id)?.index ?? 0) - (places.get(b.id)?.index ?? 0));
  const id = stringOf(conversation.conversation_id) ?? stringOf(conversation.id);
  return arrange({
    convId: `chatgpt-${id ?? digestOf([title, create_time, nodes.slice(0, 3)])}`,
    details: {
      title: stringOf(title),
      archived: conversation.is_archived === true,
      pinned: conversation.is_starred === true,
    },
    createdAt: timeFrom(create_time),
    updatedAt: timeFrom(conversation.update_time),
    nodes,
    activeId: stringOf(conversation.current_node),
  });
}
