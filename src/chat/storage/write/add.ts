// Adds messages, and with `patchesKnown` patches those whose keys are stored already.
import { FsError } from '../../../base/errors.js';
import { sameJson } from '../../../base/json.js';
import { nextTask } from '../../../base/pacer.js';
import type { Operation } from '../../../fs/types.js';
import { noSuchConversation, noSuchMessage, type Conversation } from '../format/conversation.js';
import type { Line } from '../format/line.js';
import {
  checkFields,
  checkSize,
  isOutdated,
  MAX_MESSAGE_BYTES,
  withDefaults,
  type CheckedMessage,
} from '../format/messageInput.js';
import { isUntitled, titleAfter } from '../format/titles.js';
import { isActive, isLive, tipOf } from '../format/tree.js';
import { warnOfNames } from '../mistakes.js';
import { findKeys, updateKeyIndex } from '../read/keys.js';
import { toMessage } from '../read/Reader.js';
import type { Space } from '../Space.js';
import type { StoredMessage, StoredInput } from '../../types.js';
import { AttachmentFiles } from './attachments.js';
import { writeInOrder } from './callOrder.js';
import { change, type Plan } from './change.js';
import {
  checkNewConvId,
  EditBuilder,
  LINES_PER_TASK,
  newConversation,
  type ReplyOwner,
} from './EditBuilder.js';
import { patched, patchLine, type Patch } from './lineEdits.js';

export interface AddOptions {
  /** A message whose key is stored patches that one, and one whose key was deleted is passed over. */
  patchesKnown?: boolean;
  /** With `patchesKnown`: the messages are one page from a server, and others may be missing before it. */
  gapBefore?: boolean | undefined;
  /** The owner of a reply that is starting, for which an empty file is made. */
  owner?: ReplyOwner;
  /** What a reply answers. If that is gone, or another message has its id, this is `NOT_FOUND`. */
  question?: Question;
  /** A user has sent it, which takes its conversation out of the archive, and names an untitled one. */
  isFromUser?: boolean;
  /** Files that must be there before the message is. */
  writesFirst?: () => Operation[];
}

export interface Question {
  /** `null` for a reply that starts a conversation. */
  message: Pick<StoredMessage, 'id' | 'ts'> | null;
  /** Answers at the end of the active branch, if that holds the question, even after later messages. */
  atEnd: boolean;
}

export interface AddResult {
  /** For each input, its new or its known message. It is empty with `patchesKnown`. */
  messages: StoredMessage[];
  added: number;
  updated: number;
}

/** What one change has done with the first `count` of the messages. */
interface Step extends AddResult {
  count: number;
  /** The messages that became new lines. */
  stored: CheckedMessage[];
  next: Conversation;
}

/** A conversation with more messages than this has begun, whoever wrote them. */
const MAX_OPENING_MESSAGES = 20;
/** The index of keys is brought up to date once in this many chunks. Lookups catch up on the rest. */
const CHUNKS_PER_INDEXING = 32;

export const loadFromServer = () => import('./fromServer.js');

/** Whether a message from a server is only some fields of one, such as a receipt. */
const isPartial = (message: CheckedMessage, patch: Patch | undefined) =>
  !!patch && patch.content === undefined && !message.parts && !message.$attachments;

const wholeOnes = (messages: CheckedMessage[], patches: Map<CheckedMessage, Patch>) =>
  messages.filter((each) => !isPartial(each, patches.get(each)));

/** The parent of a question's reply, or `undefined` for the end of the active branch. */
async function parentFor(
  { reader }: Space,
  conversation: Conversation,
  { message, atEnd }: Question,
) {
  const { meta } = conversation;
  if (conversation.metaVersion === null) throw noSuchConversation(meta.convId);
  if (!message) return null;
  const [now] = isLive(meta, message.id) ? await reader.messages(conversation, [message.id]) : [];
  if (!now || (!meta.order && now.ts !== message.ts)) throw noSuchMessage(conversation, message.id);
  return meta.order || (atEnd && isActive(meta, message.id)) ? undefined : message.id;
}

function append(edit: EditBuilder, message: CheckedMessage): Line {
  const { meta } = edit.next;
  const { parentId } = message;
  if (meta.order && parentId) {
    const problem =
      'A timeline has no branches, so a message in one cannot have a parentId. Use $replyTo for a reply.';
    throw new FsError('INVALID_ARGUMENT', { message: problem });
  }
  if (parentId && !isLive(meta, parentId)) throw noSuchMessage(edit.next, parentId);
  return edit.append(message, parentId === undefined ? tipOf(meta) : (parentId ?? 0));
}

async function noteSending(edit: EditBuilder, line: Line): Promise<void> {
  const { before, space } = edit;
  const { meta } = before;
  if (meta.archived) edit.setDetails({ archived: false });
  if (line.role !== 'user' || !isUntitled(meta) || meta.lastId > MAX_OPENING_MESSAGES) return;
  const earlier = await space.reader.page(before, { limit: MAX_OPENING_MESSAGES });
  if (earlier.every(({ role }) => role !== 'user'))
    edit.setDetails(titleAfter(line as StoredMessage));
}

function planAdding(
  space: Space,
  convId: string,
  messages: CheckedMessage[],
  patches: Map<CheckedMessage, Patch>,
  options: AddOptions,
  isFirstStep: boolean,
): Plan<Step> {
  const { patchesKnown, gapBefore, owner, question } = options;
  const { reader } = space;
  const keys = messages.flatMap(({ key }) => key ?? []);
  return async (found, stamp) => {
    if (!found) checkNewConvId(convId);
    const before = found ?? newConversation(space, convId, stamp, space.settings.order);
    const { lastId } = before.meta;
    const edit = new EditBuilder(space, before, stamp);
    if (messages[0] && question) messages[0].parentId = await parentFor(space, before, question);
    const idsByKey = keys.length
      ? await findKeys(reader, before, keys, patchesKnown)
      : new Map<string, number>();
    const knownIds = keys.flatMap((key) => idsByKey.get(key) ?? []);
    const known = new Map(
      (knownIds.length ? await reader.lines(before, knownIds) : []).map((line) => [line.id, line]),
    );

    const lineOf = ({ key = '' }: CheckedMessage) => known.get(idsByKey.get(key) ?? 0);
    const isEarly = (each: CheckedMessage) => isPartial(each, patches.get(each)) && !lineOf(each);
    const mayBeEarly = patchesKnown && (before.meta.hasEarlyFields ?? messages.some(isEarly));
    const early = mayBeEarly ? new (await loadFromServer()).EarlyFields(edit) : undefined;
    if (gapBefore && isFirstStep)
      await (await loadFromServer()).openGap(edit, wholeOnes(messages, patches), lineOf);

    const ids: number[] = [];
    const stored: CheckedMessage[] = [];
    for (const message of messages) {
      let id = message.key === undefined ? undefined : idsByKey.get(message.key);
      const [old, patch] = [known.get(id ?? 0), patches.get(message)];
      if (early && patch && isEarly(message)) await early.keep(patch);
      else if (id === undefined) {
        if (!edit.hasRoom()) break;
        id = append(edit, early ? await early.addTo(message, gapBefore) : message).id;
        if (message.key !== undefined) idsByKey.set(message.key, id);
        stored.push(message);
      } else if (old && patch && !old.$deleted) {
        const current = await reader.message(before, old);
        // The server's echo shows that a message did go out, though no answer came.
        if (current.$delivery === 'failed' && !patch.$delivery && !isPartial(message, patch))
          Object.assign(patch, { $delivery: 'sent', $error: undefined });
        const isSame = isOutdated(patch, current) || sameJson(patched(current, patch), current);
        if (!isSame && !edit.hasRoom(id)) break;
        if (!isSame) await patchLine(edit, old, current, { patch });
      }
      if (ids.push(id ?? 0) % LINES_PER_TASK === 0) await nextTask();
    }

    const [first] = edit.appended;
    if (first && owner) first.$reply = await edit.startReply(first.id, owner);
    if (first && options.isFromUser) await noteSending(edit, first);
    if (first) edit.prepare.push(...(options.writesFirst?.() ?? []));
    // Patches alone leave the conversation in its place.
    else Object.assign(edit.next.meta, { seq: before.meta.seq, updatedAt: before.meta.updatedAt });
    const finished = await edit.finish();
    const results: StoredMessage[] = [];
    if (!patchesKnown) {
      const added = edit.appended.map((line) => toMessage(edit.next, line));
      for (const id of ids)
        results.push(
          added[id - lastId - 1] ?? (await reader.message(before, known.get(id) as Line)),
        );
    }
    const counts = { count: ids.length, added: stored.length, updated: edit.replaced.size };
    return { result: { ...counts, messages: results, stored, next: edit.next }, edit: finished };
  };
}

/** Within one call, a key that comes again patches the message that first had it. */
function mergeRepeats(inputs: readonly (readonly [string, StoredInput])[]) {
  const byKey = new Map<string, readonly [string, StoredInput]>();
  for (const [name, input] of inputs) {
    const { key } = checkFields(name, input);
    if (key === undefined) {
      const message = `${name}.key is missing. putMessages knows each message by its key, such as the server's id for it.`;
      throw new FsError('INVALID_ARGUMENT', { message });
    }
    const earlier = byKey.get(key)?.[1];
    const merged = isOutdated(input, earlier) ? { ...input, ...earlier } : { ...earlier, ...input };
    byKey.set(key, [name, merged]);
  }
  return [...byKey.values()];
}

/** Checks every message before any is stored. Each input has the name that an error calls it by. */
export async function addMessages(
  space: Space,
  convId: string,
  inputs: readonly (readonly [name: string, input: StoredInput])[],
  options: AddOptions = {},
): Promise<AddResult> {
  const files = new AttachmentFiles(space.fs, space.folderOf(convId));
  const patches = new Map<CheckedMessage, Patch>();
  const messages = (options.patchesKnown ? mergeRepeats(inputs) : inputs).map(([name, input]) => {
    const fields = checkFields(name, input);
    const message = withDefaults(fields);
    if (options.patchesKnown) patches.set(message, { ...fields, parentId: undefined });
    else if (!('content' in input || 'parts' in input))
      warnOfNames('A message', input, { text: 'content' });
    if (input.$attachments !== undefined) files.add(name, message, input.$attachments);
    if (!space.fs.capabilities.atomicBatch)
      checkSize('The message', JSON.stringify(message), MAX_MESSAGE_BYTES);
    return message;
  });

  return writeInOrder(space, () =>
    files.during(async () => {
      const result: AddResult = { messages: [], added: 0, updated: 0 };
      let last: Step | undefined;
      for (let done = 0; done < messages.length; done += last.count) {
        const plan = planAdding(space, convId, messages.slice(done), patches, options, !done);
        last = await change(
          space,
          convId,
          files.isEmpty ? plan : (...given) => files.store().then(() => plan(...given)),
        );
        files.keep(last.stored);
        result.messages = result.messages.concat(last.messages);
        result.added += last.added;
        result.updated += last.updated;
      }
      if (options.gapBefore)
        await (await loadFromServer()).closeGapsIn(space, convId, wholeOnes(messages, patches));
      if (last && messages.some(({ key }) => key !== undefined)) {
        const { lastId, chunkSize } = last.next.meta;
        const stageOf = (id: number) => Math.floor((id - 1) / (chunkSize * CHUNKS_PER_INDEXING));
        const isDue =
          result.added > chunkSize || stageOf(lastId) > Math.max(stageOf(lastId - result.added), 0);
        // The index is derived, so a failure here only makes the next lookup slower.
        if (isDue) await updateKeyIndex(space.reader, last.next).catch(() => {});
      }
      return result;
    }),
  );
}
