// The chat operations that are swept for faults, and what must hold after each fault.
import { createChat, exportChats, importChats, saveUIMessages } from 'cubbyfs/core';
import { expect } from 'vitest';
import { filesHolding, range } from './chats.js';
import { CHATGPT, CLAUDE } from './exports.js';
import { sweep } from './faults.js';

const convId = 'c';
const long = (text) => text + ' '.repeat(17_000);
const keyed = (...keys) => keys.map((key) => ({ key, content: key }));
const TIMELINE = 'timeline';
const timed = (...times) => times.map((ts) => ({ key: `t${ts}`, ts, content: `at ${ts}` }));
const inTimeline = (method, options, more) => ({
  act: (chat) => chat[method]({ convId: TIMELINE, ...options }),
  hasTimeline: true,
  ...more,
});
const file = (text) => new File([text], 'a.txt');
const jsonFile = (value) => new File([JSON.stringify(value)], 'conversations.json');

async function* pieces(...texts) {
  yield* texts;
}

/** Two chunks and a part of a third, with keys, a branch, a large body and an attachment. */
async function fill(chat, others, hasTimeline) {
  if (hasTimeline) {
    await chat.createConversation({ convId: TIMELINE, order: 'time' });
    await chat.putMessages({ convId: TIMELINE, messages: timed(50, 10, 70, 30, 20, 60, 40) });
  }
  await chat.addMessages({
    convId,
    messages: [
      ...keyed('k1', 'k2'),
      { key: 'k3', content: long('secret'), $attachments: [file('secret')] },
      ...keyed('k4', 'k5'),
      { key: 'k6', content: 'k6', parentId: 4 },
      { key: 'k7', content: 'k7' },
    ],
  });
  for (const n of range(others)) await chat.createConversation({ convId: `other${n}` });
}

const OWN_EXPORT = [
  { format: 'cubbyfs-chats', version: 1 },
  { conversation: { convId: 'own', title: 'Own', lastId: 5, leaf: 2, updatedAt: 1e12 } },
  { attachment: { name: 'a.txt', type: 'text/plain', size: 2 } },
  { data: btoa('hi') },
  ...[null, 1, 1].map((parentId, n) => ({ message: { id: n + 1, parentId, content: 'x', ts: n } })),
  { deleted: { id: 4, parentId: 3 } },
  { message: { id: 5, parentId: 4, content: 'last', ts: 5 } },
];

const importing = (value) => async (chat) =>
  expect((await importChats(chat, jsonFile(value))).failed).toEqual([]);
const adding = (message) => (chat) =>
  chat.addMessage({ convId, message: { key: 'new', content: 'new', ...message } });
const reading = (read) => ({ act: read, isRead: true });

/**
 * Each can be done again with the same result. `isStepwise` ones may be left half done; `erases`
 * names text that must then be nowhere; `others` more conversations put `c` on a page of the list.
 */
export const OPERATIONS = {
  addMessage: { act: adding() },
  'addMessage from a chat that has just written': {
    warmUp: (chat) => chat.updateConversation(convId, { pinned: false }),
    act: adding(),
  },
  'addMessage on a new branch': { act: adding({ parentId: 2 }) },
  'addMessage with a large body and a file': {
    act: adding({ content: long('new'), $attachments: [file('new')] }),
  },
  'addMessage to a conversation deep in the list': { act: adding(), others: 41 },
  'addMessage to a new conversation': {
    act: (chat) => chat.addMessage({ convId: 'new', message: keyed('new')[0] }),
    isStepwise: true,
  },
  addMessages: {
    act: (chat) => chat.addMessages({ convId, messages: keyed('a', 'b', 'c', 'k1', 'd') }),
    isStepwise: true,
  },
  streamMessage: {
    async act(chat) {
      const source = pieces('one ', 'two');
      const { id, status } = await chat.streamMessage({ convId, source, message: { key: 'r' } });
      // An earlier attempt that was cut short is given back as it is.
      if (status)
        await chat.updateMessage({ convId, id, patch: { content: 'one two', status: undefined } });
    },
    isStepwise: true,
  },
  updateMessage: {
    act: (chat) => chat.updateMessage({ convId, id: 7, patch: { content: 'edited' } }),
    erases: '"content":"k7"',
  },
  'updateMessage of a large body': {
    act: (chat) => chat.updateMessage({ convId, id: 3, patch: { content: long('edited') } }),
    erases: 'secret ',
  },
  deleteMessage: { act: (chat) => chat.deleteMessage({ convId, id: 3 }), erases: 'secret' },
  'deleteMessage at the end of a branch': {
    act: (chat) => chat.deleteMessage({ convId, id: 7 }),
    erases: '"k7"',
    isStepwise: true,
  },
  'putMessages into a timeline': inTimeline(
    'putMessages',
    { messages: timed(5, 80, 35, 10) },
    { isStepwise: true },
  ),
  'putMessages that moves a filed message': inTimeline('putMessages', {
    messages: [{ key: 't10', ts: 65 }],
  }),
  'deleteMessage in a timeline': inTimeline('deleteMessage', { key: 't30' }, { erases: '"t30"' }),
  'deleteMessage before its message': inTimeline('deleteMessage', { key: 'unseen' }),
  markRead: inTimeline('markRead', { key: 't40' }),
  switchBranch: { act: (chat) => chat.switchBranch({ convId, id: 5 }) },
  createConversation: {
    act: (chat) =>
      chat.createConversation({ convId: 'new', title: 'Made' }).catch((error) => {
        if (error.code !== 'ALREADY_EXISTS') throw error;
      }),
    others: 39,
  },
  setConversationTitle: { act: (chat) => chat.setConversationTitle(convId, 'Named') },
  updateConversation: {
    act: (chat) => chat.updateConversation(convId, { pinned: true, metadata: { a: 1 } }),
  },
  deleteConversation: { act: (chat) => chat.deleteConversation(convId), erases: '"k7"' },
  'deleteConversation deep in the list': {
    act: (chat) => chat.deleteConversation(convId),
    erases: '"k7"',
    others: 41,
  },
  saveUIMessages: {
    act: (chat) =>
      saveUIMessages(chat, {
        convId: 'ui',
        messages: ['a', 'b'].map((id) => ({
          id,
          role: 'user',
          parts: [{ type: 'text', text: id }],
        })),
      }),
    isStepwise: true,
  },
  'importChats from ChatGPT': { act: importing([CHATGPT]), isStepwise: true },
  'importChats from Claude': { act: importing([CLAUDE]), isStepwise: true },
  'importChats from OpenAI JSONL': {
    act: importing({ messages: range(4).map((n) => ({ role: 'user', content: `m${n}` })) }),
    isStepwise: true,
  },
  'importChats from our own JSON': { act: importing(OWN_EXPORT), isStepwise: true },
  repair: { act: (chat) => chat.repair() },
  verify: reading((chat) => chat.verify()),
  loadHistory: reading((chat) => chat.loadHistory({ convId })),
  listConversations: reading((chat) => chat.listConversations()),
  'listConversations with its index lost': {
    ...reading((chat) => chat.listConversations()),
    warmUp: (_chat, fs) => fs.rm('/chat/list', { recursive: true }),
  },
  getConversationPreview: reading((chat) => chat.getConversationPreview(convId)),
  getLatestMessage: reading((chat) => chat.getLatestMessage(convId)),
  listBranches: reading((chat) => chat.listBranches({ convId, id: 5 })),
  search: reading((chat) => chat.search({ query: 'secret' })),
  exportChats: reading(async (chat) => {
    let text = '';
    for await (const bytes of exportChats(chat)) text += Buffer.from(bytes);
    return text;
  }),
};

const TIMES = ['ts', 'seq', 'createdAt', 'updatedAt'];

/** All that is stored, on every branch and with attachments' bytes, by conversation. */
async function contentOf(chat) {
  const text = await new Response(exportChats(chat)).text();
  const records = JSON.parse(text, (key, value) => (TIMES.includes(key) ? undefined : value));
  const content = {};
  let current;
  for (const { conversation, ...record } of records.slice(1)) {
    if (conversation) content[conversation.convId] = current = { conversation, records: [] };
    else current.records.push(record);
  }
  return content;
}

/** Every record is as it was before, or as it will be; a reply may hold a part of its text. */
function expectBetween(content, before, after) {
  expect(Object.keys(after)).toEqual(expect.arrayContaining(Object.keys(content)));
  expect(Object.keys(content)).toEqual(expect.arrayContaining(Object.keys(before)));
  for (const [id, { records }] of Object.entries(content)) {
    expect(records.length).toBeGreaterThanOrEqual(before[id]?.records.length ?? 0);
    for (const [at, record] of records.entries()) {
      const final = after[id].records[at];
      if (record.message?.status === 'interrupted') {
        expect(final.message.content.startsWith(record.message.content)).toBe(true);
      } else expect([before[id]?.records[at], final]).toContainEqual(record);
    }
  }
}

async function expectTrueList(chat, content) {
  const listed = await chat.listConversations({ pageSize: 99 });
  expect(listed.map((each) => each.convId).sort()).toEqual(Object.keys(content).sort());
  for (const summary of listed.filter((each) => !each.convId.startsWith('other'))) {
    expect(summary).toEqual(await chat.getConversationPreview(summary.convId));
  }
}

/** `layer` may put a vault between the chat and the driver: `{ create(fs), open(fs) }`. */
export function sweepChat(driver, operation, layer = { create: (fs) => fs, open: (fs) => fs }) {
  const { act, warmUp, isStepwise, isRead, erases, hasTimeline, others = 1 } = operation;
  const chatOn = (fs) => createChat({ fs, chunkSize: 3 });
  let before, after, answer, rightAnswer;
  return sweep(driver, {
    async prepare(fs) {
      const chat = chatOn(await layer.create(fs));
      await fill(chat, others, hasTimeline);
      before = await contentOf(chat);
    },
    async start(inner) {
      const fs = await layer.open(inner);
      const chat = chatOn(fs);
      await warmUp?.(chat, fs);
      return chat;
    },
    act: async (chat) => (answer = await act(chat)),
    async check({ subject, error, reopen }) {
      const fs = await layer.open(reopen());
      const { problems } = await chatOn(fs).verify();
      expect(problems.filter(({ kind }) => kind === 'damaged')).toEqual([]);
      const content = await contentOf(chatOn(fs));
      if (!after) {
        [after, rightAnswer] = [content, answer];
        expect(problems).toEqual([]);
      }
      if (!error) expect(content).toEqual(after);
      else if (isStepwise) expectBetween(content, before, after);
      else expect([before, after]).toContainEqual(content);
      if (!error && isRead) expect(answer).toEqual(rightAnswer);
      await expectTrueList(chatOn(fs), content);
      if (hasTimeline) {
        const times = (await chatOn(fs).loadHistory({ convId: TIMELINE })).map(({ ts }) => ts);
        expect(times).toEqual(times.toSorted((a, b) => a - b));
        expect(times).toHaveLength(content[TIMELINE].records.filter((each) => each.message).length);
      }

      // A chat that saw the fault must have kept no wrong idea of what is stored.
      const next = subject ?? chatOn(fs);
      if (error) await act(next);
      expect(await contentOf(chatOn(fs))).toEqual(after);
      if (erases) expect(await filesHolding(fs, erases)).toEqual([]);
      const { id } = await next.addMessage({ convId, message: { content: 'next' } });
      expect(id).toBe((after[convId]?.conversation.lastId ?? 0) + 1);
      expect(await chatOn(fs).getLatestMessage(convId)).toMatchObject({ id, content: 'next' });
    },
  });
}
