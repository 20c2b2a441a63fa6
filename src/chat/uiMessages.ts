// Keeps the messages of the AI SDK's useChat. A UIMessage's id is the stored message's key.
import { checkRecord, checkString, invalidArgument } from '../base/arguments.js';
import { sameJson, toJsonRecord } from '../base/json.js';
import { createQueue } from '../base/locks.js';
import { contextOf } from './storage/context.js';
import { checkFields } from './storage/format/messageInput.js';
import type { Space } from './storage/Space.js';
import type { Conversation } from './storage/format/conversation.js';
import { findKeys } from './storage/read/keys.js';
import type {
  AnyChat,
  Chat,
  StoredFields,
  HistoryOptions,
  InSpace,
  StoredMessage,
  StoredInput,
} from './types.js';

/** The shape of the AI SDK's `UIMessage`. */
export interface UIMessageLike {
  id: string;
  role: string;
  metadata?: unknown;
  parts: { type: string }[];
}

/** Stands in for the key of a message that has none, and is followed by its id. */
const KEYLESS = 'cubbyfs-message-';

function toUIMessage({ id, key, role, content, parts, metadata }: StoredMessage): UIMessageLike {
  const needsText = content !== '' && !parts?.some(({ type }) => type === 'text');
  return {
    id: key ?? KEYLESS + id,
    role: role === 'user' || role === 'system' ? role : 'assistant',
    ...(metadata !== undefined && { metadata }),
    parts: [...(parts ?? []), ...(needsText ? [{ type: 'text', text: content }] : [])],
  };
}

/**
 * The active branch as the AI SDK's `useChat` takes it: all of it, or the last `limit` messages.
 * Name the SDK's type to get it back: `loadUIMessages<UIMessage>(…)`.
 */
export function loadUIMessages<T extends UIMessageLike = UIMessageLike>(
  chat: AnyChat,
  options: Pick<HistoryOptions, 'convId' | 'limit' | 'space'>,
): Promise<T[]> {
  return inTurn(chat, options, async () => {
    const { convId, space, limit = Number.MAX_SAFE_INTEGER } = options;
    return (await chat.loadHistory({ convId, space, limit })).map(toUIMessage) as T[];
  });
}

let queue: ReturnType<typeof createQueue> | undefined;

/** Loads and saves run in call order, so an older list never lands on a newer one. */
async function inTurn<T>(chat: AnyChat, options: InSpace, work: (space: Space) => Promise<T>) {
  return contextOf(chat).run(options, (space) =>
    (queue ??= createQueue())(space, () => work(space)),
  );
}

function copyMessages(messages: unknown): UIMessageLike[] {
  if (!Array.isArray(messages)) throw invalidArgument('messages', 'an array', messages);
  const byId = new Map<string, UIMessageLike>();
  for (const [index, message] of (messages as unknown[]).entries()) {
    const name = `messages.${index}`;
    checkRecord(name, message);
    const { id, role, metadata, parts } = message;
    if (typeof id !== 'string' || !id) {
      throw invalidArgument(`${name}.id`, 'a string that is not empty', id);
    }
    checkString(`${name}.role`, role);
    const fields = checkFields(name, {
      role,
      metadata,
      parts: (parts ?? null) as StoredInput['parts'],
    });
    byId.set(id, toJsonRecord(name, { id, ...fields }) as unknown as UIMessageLike);
  }
  return [...byId.values()];
}

/** The stored message for each id that has one, and `null` for each that has been deleted. */
async function findStored({ reader }: Space, conversation: Conversation, keys: string[]) {
  const byKey = await findKeys(reader, conversation, keys, true);
  const idOf = (key: string) =>
    byKey.get(key) ?? (key.startsWith(KEYLESS) ? Number(key.slice(KEYLESS.length)) : 0);
  const ids = new Set(
    keys.map(idOf).filter((id) => Number.isInteger(id) && id > 0 && id <= conversation.meta.lastId),
  );
  const messages = await reader.messages(conversation, [...ids]);
  const byId = new Map(messages.map((message) => [message.id, message]));
  return new Map(
    keys.filter((key) => ids.has(idOf(key))).map((key) => [key, byId.get(idOf(key)) ?? null]),
  );
}

/**
 * Stores what is new or changed in `messages`, and never deletes. A new message follows the one
 * before it in the list, so a regenerated reply becomes a branch. If it is the list's first, it
 * follows the end of the history.
 */
export async function saveUIMessages(
  chat: AnyChat,
  options: InSpace & { convId: string; messages: readonly UIMessageLike[] },
): Promise<void> {
  checkRecord('The options', options);
  const { convId } = options;
  checkString('convId', convId);
  // Copied now, since the SDK goes on changing a reply that is arriving.
  const messages = copyMessages(options.messages);
  const keys = messages.map(({ id }) => id);

  await inTurn(chat, options, async (space) => {
    const target = { convId, space: space.name };
    const stored = await space.reader.read(space.folderOf(convId), (conversation) =>
      findStored(space, conversation, keys),
    );
    const added: StoredInput[] = [];
    let parentId: number | undefined;
    for (const message of messages) {
      const { id: key, role, metadata } = message;
      const parts = message.parts as StoredInput['parts'];
      const old = stored?.get(key);
      if (old === null) continue;
      if (!old) added.push({ key, role, metadata, parts, parentId });
      else if (!sameJson(toUIMessage(old), message) && !sameJson(asSaved(old), message)) {
        await chat.updateMessage({ ...target, id: old.id, patch: { role, metadata, parts } });
      }
      parentId = old?.id;
    }
    if (added.length)
      await (chat as Chat<StoredFields>).addMessages({ ...target, messages: added });
  });
}

/** As it was given, even with a role that the SDK does not have. */
const asSaved = (message: StoredMessage) => ({ ...toUIMessage(message), role: message.role });
