import { removal } from '../../fs/directories.js';
import { hasCode } from '../../base/errors.js';
import { writeInOrder } from '../callOrder.js';
import { checkSize, MAX_MESSAGE_BYTES, toDraft, type Draft } from '../format/messageInput.js';
import { warnOfNames } from '../mistakes.js';
import type { ChangeOptions, Plan, Space } from '../Space.js';
import { emptyChunk, extendChunk, type Line } from '../format/chunks.js';
import {
  isHeadFull,
  noSuchConversation,
  noSuchMessage,
  replay,
  type Conversation,
} from '../format/conversation.js';
import { findKeys, updateKeyIndex } from '../read/keys.js';
import { timeOf, type Stamp } from '../format/meta.js';
import { filesOf } from '../format/names.js';
import { toMessage } from '../read/Reader.js';
import { isActive, isLive, tipOf } from '../format/tree.js';
import { isUntitled, titleAfter } from '../format/titles.js';
import type { Message, MessageInput } from '../types.js';
import { checkAttachments, storeAttachment, type AttachmentInput } from './attachments.js';
import { checkNewConvId, EditBuilder, newConversation, type ReplyOwner } from './EditBuilder.js';

export interface AddOptions extends ChangeOptions {
  /** The owner of a reply that is starting, for which an empty file is made. */
  owner?: ReplyOwner;
  /** What a reply answers. If that is gone, or another message has its id, this is `NOT_FOUND`. */
  question?: Question;
  /** A user has sent it, which takes its conversation out of the archive, and names an untitled one. */
  isFromUser?: boolean;
}

export interface Question {
  /** `null` for a reply that starts a conversation. */
  message: Pick<Message, 'id' | 'ts'> | null;
  /** Answers at the end of the active branch, if that holds the question, even after later messages. */
  atEnd: boolean;
}

/** A conversation with more messages than this has begun, whoever wrote them. */
const MAX_OPENING_MESSAGES = 20;

interface Added {
  /** One for each draft that was dealt with, which may be fewer than were given. */
  messages: Message[];
  /** The drafts that became new messages. */
  stored: Draft[];
  /** Set if a chunk was filled, so that its keys are due to be indexed. */
  filled?: Conversation | undefined;
}

/** Gives each draft its id. A key that is taken gives the existing id, and no line. */
function place(edit: EditBuilder, drafts: Draft[], ids: Map<string, number>, room: number) {
  const { meta } = edit.next;
  const lines: Line[] = [];
  const stored: Draft[] = [];
  const placed: number[] = [];
  for (const draft of drafts) {
    const taken = draft.key === undefined ? undefined : ids.get(draft.key);
    if (taken !== undefined) {
      placed.push(taken);
      continue;
    }
    if (lines.length === room) break;
    const parent = draft.parentId === undefined ? tipOf(meta) : (draft.parentId ?? 0);
    if (parent && !isLive(meta, parent)) throw noSuchMessage(edit.next, parent);
    const line = { id: meta.lastId + 1, ...draft, parentId: parent || null };
    replay(meta, line);
    if (line.key !== undefined) ids.set(line.key, line.id);
    lines.push(line);
    stored.push(draft);
    placed.push(line.id);
  }
  return { lines, stored, placed };
}

export function appendLines(edit: EditBuilder, lines: Line[], { seq, updatedAt }: Stamp): void {
  const { next } = edit;
  const last = {
    ...lines.at(-1),
    $seq: seq,
    ...(timeOf(seq) !== updatedAt && { $at: updatedAt }),
  } as Line;
  for (let start = 0; start < lines.length;) {
    if (isHeadFull(next)) {
      next.head = emptyChunk(next.folder, next.head.index + 1);
      next.headKeys = new Map();
    }
    const group = lines.slice(start, (start += next.meta.chunkSize - next.head.lines.length));
    for (const { key, id } of group) if (key !== undefined) next.headKeys.set(key, id);
    const texts = group.map((line) => edit.encodeLine(line.id === last.id ? last : line));
    const written = extendChunk(next.folder, next.head, texts);
    edit.commit.push(...written.operations);
    next.head = written.next;
  }
}

/** The parent of a question's reply, or `undefined` for the end of the active branch. */
async function parentFor(
  space: Space,
  convId: string,
  found: Conversation | undefined,
  { message, atEnd }: Question,
) {
  if (!found) throw noSuchConversation(convId);
  if (!message) return null;
  const [now] = isLive(found.meta, message.id)
    ? await space.reader.messages(found, [message.id])
    : [];
  if (now?.ts !== message.ts) throw noSuchMessage(found, message.id);
  return atEnd && isActive(found.meta, message.id) ? undefined : message.id;
}

async function isFirstOfUser(space: Space, conversation: Conversation): Promise<boolean> {
  if (conversation.meta.lastId > MAX_OPENING_MESSAGES) return false;
  const earlier = await space.reader.page(conversation, { limit: MAX_OPENING_MESSAGES });
  return earlier.every(({ role }) => role !== 'user');
}

function planAdding(
  space: Space,
  convId: string,
  drafts: Draft[],
  { owner, question, isFromUser }: AddOptions,
): Plan<Added> {
  const keys = drafts.flatMap(({ key }) => key ?? []);
  return async (found, stamp) => {
    if (!found) checkNewConvId(convId);
    const [only] = drafts;
    if (only && question) only.parentId = await parentFor(space, convId, found, question);
    const before = found ?? newConversation(space, convId, stamp);
    const edit = new EditBuilder(before, stamp);
    const { chunkSize, lastId } = before.meta;
    const names = isFromUser && only?.role === 'user' && isUntitled(before.meta);
    const isNamed = names && (await isFirstOfUser(space, before));
    if (isNamed) titleAfter(edit.next.meta, { ...only, id: lastId + 1, parentId: null });
    const leavesArchive = isFromUser && before.meta.archived;
    if (leavesArchive) edit.next.meta.archived = false;
    if (!found || before.isMetaAhead) edit.writeMeta(edit.commit);
    const ids = keys.length
      ? await findKeys(space.reader, before, keys)
      : new Map<string, number>();
    // Without atomic batches each chunk is a change of its own, so that a race doubles nothing.
    const room = space.fs.capabilities.atomicBatch ? Infinity : chunkSize - (lastId % chunkSize);
    const { lines, stored, placed } = place(edit, drafts, ids, room);
    const oldIds = placed.filter((id) => id <= lastId);
    const old = oldIds.length ? await space.reader.messages(before, oldIds) : [];

    const [first] = lines;
    if (first && owner) first.$reply = await edit.startReply(first.id, owner);
    appendLines(edit, lines, stamp);
    const isFilled = edit.next.head.index > before.head.index;
    if (isFilled || (isNamed && found) || leavesArchive) edit.writeMeta(edit.follow);

    const added = lines.map((line) => toMessage(edit.next, line));
    const oldById = new Map(old.map((message) => [message.id, message]));
    const messages = placed.map(
      (id) => (id > lastId ? added[id - lastId - 1] : oldById.get(id)) as Message,
    );
    const result = { messages, stored, filled: isFilled ? edit.next : undefined };
    if (!first) return { result };
    return {
      result,
      edit: edit.finish(added.at(-1), { id: lines.length === 1 ? first.id : undefined }),
    };
  };
}

/** Checks every message before any is stored. `isNew` says, for a single one, whether it was. */
export async function addMessages(
  space: Space,
  convId: string,
  inputs: readonly (readonly [name: string, input: MessageInput])[],
  options: AddOptions = {},
): Promise<{ messages: Message[]; isNew: boolean }> {
  const files = new Map<Draft, AttachmentInput[]>();
  const drafts = inputs.map(([name, input]) => {
    const draft = toDraft(name, input);
    if (!('content' in input || 'parts' in input))
      warnOfNames('A message', input, { text: 'content' });
    if (input.$attachments !== undefined)
      files.set(draft, checkAttachments(name, input.$attachments));
    return draft;
  });
  if (!space.fs.capabilities.atomicBatch) {
    for (const draft of drafts) checkSize('The message', JSON.stringify(draft), MAX_MESSAGE_BYTES);
  }
  return writeInOrder(space, () => storeDrafts(space, convId, drafts, files, options));
}

async function storeDrafts(
  space: Space,
  convId: string,
  drafts: Draft[],
  files: Map<Draft, AttachmentInput[]>,
  options: AddOptions,
) {
  const { fs } = space;
  const folder = space.folderOf(convId);
  /** The drafts whose files are stored, and that are not stored themselves. */
  const unused = new Set<Draft>();
  let messages: Message[] = [];
  let isNew = false;

  /** Stores each file that is not there: at first all, and later any that a deletion has erased. */
  async function storeFiles(owners: Iterable<Draft>) {
    for (const draft of owners) {
      for (const [index, file] of (files.get(draft) ?? []).entries()) {
        unused.add(draft);
        const stored = (draft.$attachments ??= []);
        const name = stored[index]?.path;
        if (!name || !(await fs.exists(`${folder}/files/${name}`)))
          stored[index] = await storeAttachment(fs, folder, file);
      }
    }
  }

  try {
    if (files.size) await storeFiles(files.keys());
    let filled: Conversation | undefined;
    while (messages.length < drafts.length) {
      const plan = planAdding(space, convId, drafts.slice(messages.length), options);
      const withFiles: typeof plan = (...given) => storeFiles(unused).then(() => plan(...given));
      const added = await space
        .change(convId, unused.size ? withFiles : plan, options)
        .catch((error: unknown) => {
          // The message may have been stored all the same, and then it needs its files.
          if (hasCode(error, 'UNKNOWN') && !fs.capabilities.atomicBatch) unused.clear();
          throw error;
        });
      if (unused.size) for (const draft of added.stored) unused.delete(draft);
      messages = messages.concat(added.messages);
      isNew ||= added.stored.length > 0;
      filled = added.filled ?? filled;
    }
    // The index is derived: a lookup catches up on whatever this fails to do.
    const hasKeys = drafts.some(({ key }) => key !== undefined);
    if (filled && hasKeys) await updateKeyIndex(space.reader, filled).catch(() => {});
    return { messages, isNew };
  } finally {
    const removals = [...unused].flatMap((draft) => filesOf(folder, draft)).map(removal);
    // A file that stays is only wasted space, which goes with the conversation.
    if (removals.length) await fs.batch(removals).catch(() => {});
  }
}
