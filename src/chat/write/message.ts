// Changes to a stored message.
import { entriesIn, removal } from '../../fs/directories.js';
import { FsError } from '../../base/errors.js';
import { sameJson } from '../../base/json.js';
import { writeInOrder } from '../callOrder.js';
import { digestOf } from '../format/digest.js';
import { checkFields, type Draft } from '../format/messageInput.js';
import { endCalls, textOf } from '../format/parts.js';
import type { Plan, Space } from '../Space.js';
import { parseLine, rewriteChunk, type Line } from '../format/chunks.js';
import { noSuchConversation, noSuchMessage, type Conversation } from '../format/conversation.js';
import { chunkIndexOf, type Stamp } from '../format/meta.js';
import { draftPrefix, filesOf, tornPath } from '../format/names.js';
import { readBody, toMessage } from '../read/Reader.js';
import { isActive, newestUnder, parentOf, tipOf, withDeleted } from '../format/tree.js';
import { isTitledAfter, titleAfter } from '../format/titles.js';
import type { Message, MessageInput, MessagePart } from '../types.js';
import { draftErasure } from './conversation.js';
import { EditBuilder, type ReplyOwner } from './EditBuilder.js';

/** The message's bodies and replies that its line does not name: a change cut short leaves them. */
async function strayFiles({ fs }: Space, folder: string, line: Line): Promise<string[]> {
  if (fs.capabilities.atomicBatch) return [];
  const named = filesOf(folder, line);
  const lists = ['bodies', 'replies'].map((name) => entriesIn(fs, `${folder}/${name}`));
  return (await Promise.all(lists))
    .flat()
    .filter(({ name, path }) => name.startsWith(`${line.id}-`) && !named.includes(path))
    .map(({ path }) => path);
}

/** Starts an edit of one line. `replace` puts a new line in its place. */
async function editLine(space: Space, before: Conversation, id: number, stamp: Stamp) {
  if (id > before.meta.lastId) throw noSuchMessage(before, id);
  const { chunkSize } = before.meta;
  const chunk = await space.reader.chunk(before, chunkIndexOf(before.meta, id));
  const edit = new EditBuilder(before, stamp);
  const old = parseLine(chunk, chunkSize, id);
  const strays = await strayFiles(space, before.folder, old);
  function replace(line: Line) {
    const lines = chunk.lines.with((id - 1) % chunkSize, edit.encodeLine(line));
    const written = rewriteChunk(before.folder, chunk, lines);
    edit.commit.push(...written.operations);
    if (chunk === before.head) edit.next.head = written.next;
    edit.writeMeta(edit.follow);
    // A first attempt at this message may have been cut short, and set aside with its text.
    const torn = tornPath(before.folder, chunk.index, (id - 1) % chunkSize);
    edit.follow.push(...[torn, ...strays].map(removal));
  }
  return { edit, replace, old };
}

/**
 * Puts new text into the text parts, which keep their places among the others. What is the same at
 * the start and at the end stays in its part, and the rest goes to the first part that differs.
 */
function withText(parts: MessagePart[], text: string): MessagePart[] {
  const places = parts.flatMap((part, index) => (part.type === 'text' ? index : []));
  const textAt = (index: number | undefined) => textOf(parts.slice(index, (index ?? 0) + 1));
  let rest = text;
  while (places.length > 1 && rest.startsWith(`${textAt(places[0])}\n\n`))
    rest = rest.slice(textAt(places.shift()).length + 2);
  while (places.length > 1 && rest.endsWith(`\n\n${textAt(places.at(-1))}`))
    rest = rest.slice(0, -textAt(places.pop()).length - 2);
  const added = rest ? [{ type: 'text', text: rest }] : [];
  if (!places.length) return [...parts, ...added];
  const kept = parts.flatMap((part, index) =>
    index === places[0] ? added : places.includes(index) ? [] : part,
  );
  if (textOf(kept) === text) return kept;
  // The text cannot be shared out among the parts, so the last of them takes all of it.
  const last = parts.findLastIndex(({ type }) => type === 'text');
  return parts.flatMap((part, index) =>
    index === last && text ? { type: 'text', text } : part.type === 'text' ? [] : part,
  );
}

function patched(message: Message, fields: Partial<Draft>, removed: string[]): Message {
  const next = { ...message, ...fields };
  for (const field of removed) Reflect.deleteProperty(next, field);
  if (fields.parts && fields.content === undefined) next.content = textOf(fields.parts);
  else if (!fields.parts && next.parts && next.content !== message.content) {
    next.parts = withText(next.parts, next.content);
  }
  return next;
}

const REQUIRED = ['id', 'role', 'content', 'ts', 'parentId', 'key', '$attachments'];

export interface MessageChange {
  /** Checked fields. One that is `undefined` is removed. */
  patch: Record<string, unknown>;
  /** The change ends a reply that the caller owns. */
  isOwner?: boolean;
  /** The message becomes a reply that is arriving again, with this owner. */
  reopensFor?: ReplyOwner;
}

/** An automatic title follows the text that it was made from. */
async function retitle(
  space: Space,
  edit: EditBuilder,
  id: number,
  old?: Message,
  edited?: Message,
) {
  const { meta } = edit.next;
  if (!isTitledAfter(meta, id, old)) return;
  const opening = edited ? [edited] : await space.reader.page(edit.next, { afterId: 0, limit: 20 });
  titleAfter(
    meta,
    opening.find(({ role }) => role === 'user'),
  );
}

/**
 * Changes a message in one atomic step. `decide` sees it as it is now, and may be asked again after
 * a lost race. If it gives nothing, nothing changes.
 */
export function changeMessage(
  space: Space,
  convId: string,
  id: number,
  decide: (current: Message, line: Line) => MessageChange | undefined,
): Promise<{ message: Message; isChanged: boolean }> {
  return space.change<{ message: Message; isChanged: boolean }>(convId, async (before, stamp) => {
    if (!before) throw noSuchConversation(convId);
    const { edit, replace, old } = await editLine(space, before, id, stamp);
    if (old.$deleted) throw noSuchMessage(before, id);
    const current = await space.reader.message(before, old);
    const change = decide(current, old);
    if (!change) return { result: { message: current, isChanged: false } };
    const { patch, isOwner, reopensFor } = change;
    const fields = Object.fromEntries(
      Object.entries(patch).filter(([, value]) => value !== undefined),
    );
    const removed = Object.keys(patch).filter(
      (field) => !(field in fields) && !REQUIRED.includes(field),
    );
    const endsReply = ['content', 'parts', 'status'].some(
      (field) => field in fields || removed.includes(field),
    );
    // A reply that is still arriving takes other fields without being disturbed.
    const isArriving = !!old.$reply && current.status === 'streaming';
    const keepsReply = isArriving && !endsReply;
    const message = patched(current, fields, removed);
    if (isArriving && endsReply && !isOwner) {
      if (message.status === 'streaming') message.status = 'stopped';
      if (message.parts) message.parts = endCalls(message.parts, true);
    }
    const { parentId, $attachments } = old;
    const stored =
      keepsReply && toMessage(before, { ...(await readBody(space.fs, before.folder, old)) });
    const $reply = reopensFor
      ? await edit.startReply(id, reopensFor)
      : stored
        ? old.$reply
        : undefined;
    if (message.content !== current.content) await retitle(space, edit, id, current, message);
    replace({
      ...(stored ? patched(stored, fields, removed) : message),
      ...($reply && { $reply }),
      parentId,
      $attachments,
    });
    const replaced = { $body: old.$body, $reply: keepsReply ? undefined : old.$reply };
    edit.follow.push(...filesOf(before.folder, replaced).map(removal));
    const latest = tipOf(before.meta) === id ? message : await space.reader.latest(before);
    return {
      result: { message, isChanged: true },
      edit: edit.finish(latest, { erases: true, id }),
    };
  });
}

export async function updateMessage(
  space: Space,
  convId: string,
  id: number,
  input: MessageInput,
): Promise<Message> {
  const fields = checkFields('patch', input);
  const removals = Object.keys(input).map((field) => [field, undefined] as const);
  const patch = { ...Object.fromEntries(removals), ...fields };
  const fixed = { parentId: patch.parentId, key: patch.key, $attachments: input.$attachments };
  const decide = (current: Message) => {
    for (const [field, value] of Object.entries(fixed)) {
      if (value === undefined || sameJson(value, current[field])) continue;
      const message = `patch.${field} cannot be changed. Add a new message instead.`;
      throw new FsError('INVALID_ARGUMENT', { message });
    }
    return { patch };
  };
  return (await writeInOrder(space, () => changeMessage(space, convId, id, decide))).message;
}

export function deleteMessage(space: Space, convId: string, id: number): Promise<void> {
  const plan: Plan<void> = async (before, stamp) => {
    if (!before) throw noSuchConversation(convId);
    const { edit, replace, old } = await editLine(space, before, id, stamp);
    const { meta, headKeys } = edit.next;
    // After a deletion that was cut short, the branch still ends at the tombstone.
    const wasTip = tipOf(meta) === id || (isActive(meta, id) && tipOf(meta) < id);
    meta.deleted = withDeleted(meta, id);
    // Other branches from its parent would otherwise be out of reach.
    if (wasTip) meta.leaf = newestUnder(meta, parentOf(meta, id));
    if (old.key !== undefined) headKeys.delete(old.key);
    // A damaged message must still be deletable, and then its text cannot be compared.
    const message = old.$deleted
      ? undefined
      : await space.reader.message(before, old).catch(() => undefined);
    await retitle(space, edit, id, message);
    edit.follow.push(...(await draftErasure(space, `${draftPrefix(convId)}edit-${id}.`)));
    // The tombstone names the files, so that deleting again finishes an erasure that was cut short.
    const { parentId, $body, $reply } = old;
    const $attachments = old.$attachments?.map(({ path }) => ({ path }));
    // By this, an import or a saved list that still has the message does not bring it back.
    const $keyDigest = old.key === undefined ? old.$keyDigest : digestOf(old.key);
    replace({ id, parentId, $deleted: true, $keyDigest, $body, $reply, $attachments } as Line);
    edit.follow.push(...filesOf(before.folder, old).map(removal));
    const latest = await space.reader.latest(edit.next);
    return { result: undefined, edit: edit.finish(latest, { erases: true }) };
  };
  return writeInOrder(space, () => space.change(convId, plan));
}

export function switchBranch(space: Space, convId: string, id: number): Promise<void> {
  const plan: Plan<void> = async (before, stamp) => {
    if (!before) throw noSuchConversation(convId);
    const [message] = id > before.meta.lastId ? [] : await space.reader.messages(before, [id]);
    if (!message) throw noSuchMessage(before, id);
    if (isActive(before.meta, id)) return { result: undefined };
    const edit = new EditBuilder(before, stamp);
    edit.next.meta.leaf = newestUnder(before.meta, id);
    edit.writeMeta(edit.commit);
    return { result: undefined, edit: edit.finish(await space.reader.latest(edit.next)) };
  };
  return writeInOrder(space, () => space.change(convId, plan));
}
