import { invalidArgument } from '../base/arguments.js';
import {
  isChat,
  type AnyChat,
  type Chat,
  type StoredMessage,
  type StoredFields,
} from '../chat/index.js';
import { cutMiddle } from '../models/cutText.js';
import type { Tool, ToolContext } from '../models/tools/types.js';
import { objectOf } from './schema.js';

const MAX_HITS = 12;
const PAGE_SIZE = 12;
const MAX_MESSAGE_BYTES = 2000;

const dayOf = (ts: number) => new Date(ts).toJSON()?.slice(0, 10);

/** Only what was said. Calls, and the files' contents that they keep, are no part of it. */
function toLine({ id, role, content, ts, $attachments = [] }: StoredMessage): string {
  const files = $attachments.map(({ name }) => ` [file ${JSON.stringify(name)}]`).join('');
  return `[id ${id}, ${role}, ${dayOf(ts)}]${files} ${cutMiddle(content, MAX_MESSAGE_BYTES)}`;
}

async function searchChats(
  chat: Chat<StoredFields>,
  query: string,
  { signal, convId, messageId }: ToolContext,
) {
  // The question that led to this search holds its words too, and is no news to the model.
  const reply = await chat.getMessage({ convId, id: messageId });
  const isCurrent = (hit: { convId: string; message: StoredMessage | null }) =>
    hit.convId === convId && (hit.message?.id ?? Infinity) >= (reply?.parentId ?? Infinity);
  const hits = (await chat.search({ query, limit: MAX_HITS + 3, signal })).filter(
    (hit) => !isCurrent(hit),
  );
  if (!hits.length)
    return 'Nothing was found. Every word must occur in one message, so try fewer or other words.';
  return hits.slice(0, MAX_HITS).map(({ convId, title, message, snippet }) => ({
    convId,
    title,
    ...(message && { id: message.id, role: message.role, day: dayOf(message.ts) }),
    snippet,
  }));
}

async function readChat(chat: Chat<StoredFields>, convId: string, id: number | undefined) {
  const summary = await chat.getConversationPreview(convId);
  if (!summary) throw new Error('There is no such conversation. Take a convId from search_chats.');
  const wanted = id === undefined || id < 1 ? null : await chat.getMessage({ convId, id });
  if (id !== undefined && !wanted)
    throw new Error(`This conversation has no message ${id}. Leave id out to read its end.`);
  const before = await chat.loadHistory({
    convId,
    beforeId: id,
    limit: wanted ? PAGE_SIZE / 2 : PAGE_SIZE,
  });
  const isShown = !wanted || before.at(-1)?.id === id;
  const after =
    wanted && isShown ? await chat.loadHistory({ convId, afterId: id, limit: PAGE_SIZE / 2 }) : [];
  const lines = (isShown ? [...before, ...after] : [wanted]).map(toLine);
  const advice = isShown
    ? 'To read earlier or later messages, call again with the first or the last id.'
    : 'This message is on another branch.';
  return [`Title: ${summary.title}`, ...lines, `[${advice}]`].join('\n\n');
}

/** Lets a model look things up in the conversations of the chat's own space, and in no other. */
export function historyTools(chat: AnyChat): Record<'search_chats' | 'read_chat', Tool> {
  if (!chat || typeof chat !== 'object' || !isChat(chat))
    throw invalidArgument('chat', 'what createChat gives', chat);
  const own = chat as Chat<StoredFields>;
  return {
    search_chats: {
      description:
        "Searches the user's earlier conversations, newest first. Use read_chat to see a hit in its place.",
      parameters: objectOf({
        query: ['string', 'A few words, which must all occur in one message.'],
      }),
      run: ({ query }: { query: string }, context) => searchChats(own, query, context),
    },
    read_chat: {
      description:
        'Reads a part of an earlier conversation: the messages around one, or else the last ones.',
      parameters: objectOf({
        convId: ['string', 'From search_chats.'],
        'id?': ['integer', 'The message to read around.'],
      }),
      run: ({ convId, id }: { convId: string; id?: number }) => readChat(own, convId, id),
    },
  };
}
