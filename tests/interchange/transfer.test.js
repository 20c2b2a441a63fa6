import { convertToModelMessages, simulateReadableStream, streamText, tool } from 'ai';
import { MockLanguageModelV3 } from 'ai/test';
import { Chat } from '@ai-sdk/react';
import {
  createChat,
  exportChats,
  exportZip,
  importChats,
  loadUIMessages,
  memoryFs,
  saveUIMessages,
} from 'cubbyfs/core';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { contents, openChat, STORAGES } from '../support/chats.js';
import { CHATGPT, CLAUDE } from '../support/exports.js';

const fresh = () => createChat({ fs: memoryFs() });
const json = (value) => new Blob([JSON.stringify(value)]);
const exported = (chat, options) => new Response(exportChats(chat, options)).text();
const convId = 'chatgpt-g';
const shown = async (chat, id = convId) => contents(await chat.loadHistory({ convId: id }));
const LINE =
  '{"messages":[{"role":"user","content":"hi"},{"role":"assistant","content":null,"tool_calls":[{"id":"1"}]}]}';

describe.each(Object.entries(STORAGES))('%s', (_, storage) => {
  test('export then import gives equal history', async () => {
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('\ufeffa', '\ud800x', 'y\udc00', 'x'.repeat(17_000)),
    );
    const step = fc.tuple(fc.constantFrom('a', 'B/'), fc.nat(6), fc.nat(), text);
    const property = fc.asyncProperty(fc.array(step, { maxLength: 20 }), async (steps) => {
      const [from, to] = [fresh(), openChat(storage, { chunkSize: 3 }).chat];
      for (const [convId, kind, n, content] of steps) {
        const id = (n % ((await from.getConversationPreview(convId))?.lastId || 1)) + 1;
        const add = (more) => from.addMessage({ convId, message: { content, ...more } });
        const changes = [
          () => add(),
          () => add({ key: content.slice(0, 9), custom: [n] }),
          () => add({ parentId: id }),
          () => add({ $attachments: [new File([content], 'a.txt')] }),
          () => from.deleteMessage({ convId, id }),
          () => from.switchBranch({ convId, id }),
          () => from.updateConversation(convId, { archived: true, metadata: { n } }),
        ];
        await changes[kind]().catch((error) => expect(error.code).toBe('NOT_FOUND'));
      }
      const file = await exported(from);
      expect((await importChats(to, new Blob([file]))).failed).toEqual([]);
      expect(await importChats(to, new Blob([file]))).toMatchObject({ imported: 0, failed: [] });
      expect(JSON.parse(await exported(to))).toEqual(JSON.parse(file));
    });
    await fc.assert(property, { seed: 5, numRuns: 30, endOnFailure: true });
  });

  test('a second import undoes nothing that the user did', async () => {
    const { chat } = openChat(storage, { chunkSize: 2 });
    await importChats(chat, json([CHATGPT]));
    expect(await shown(chat)).toEqual(['Best café?', 'Try Flore.']);
    await chat.deleteMessage({ convId, id: 2 });
    await chat.setConversationTitle(convId, 'Mine');
    const before = await exported(chat);
    expect(await importChats(chat, json([CHATGPT]))).toEqual({
      imported: 0,
      skipped: 1,
      failed: [],
    });
    expect(await exported(chat)).toBe(before);
  });
});

test('a zip keeps titles, times, tool calls and attachments', async () => {
  const [fs, chat] = [memoryFs(), fresh()];
  await fs.writeJson('conversations.json', [CHATGPT, { title: 'Bad', mapping: 3 }, CLAUDE]);
  await fs.writeJson('user.json', { id: 'u' });
  await fs.writeFile('file-abc-map.png', 'PNG');
  const result = await importChats(chat, await new Response(exportZip(fs, '/')).blob());
  expect(result).toMatchObject({ imported: 2, failed: [{ title: 'Bad' }] });
  expect(await chat.listConversations()).toMatchObject([
    { title: 'Weather' },
    { title: 'Paris', updatedAt: 1700000100500 },
  ]);
  expect((await chat.loadHistory({ convId }))[0].$attachments).toMatchObject([
    { name: 'map.png', size: 3 },
  ]);
  expect((await chat.getLatestMessage('claude-c')).parts[0]).toMatchObject({
    toolName: 'sky',
    output: 'clear',
  });
  expect(await exported(chat, { format: 'markdown', convId })).toContain(
    '# Paris\n\n## User (2023-11-14 22:13 UTC)\n\nBest café?',
  );
});

test('encodings and layout change nothing', async () => {
  const chat = fresh();
  await importChats(chat, new Blob([LINE]));
  const pretty = JSON.stringify(JSON.parse(LINE), null, 2).replaceAll('\n', '\r\n');
  for (const data of [
    `\ufeff\n${LINE}\r\n\r\n`,
    pretty,
    Buffer.from(`\ufeff${pretty}`, 'utf16le'),
  ]) {
    expect(await importChats(chat, new Blob([data]))).toEqual({
      imported: 0,
      skipped: 1,
      failed: [],
    });
  }
  expect(await exported(chat, { format: 'jsonl' })).toBe(`${LINE}\n`);
});

test.each(['{"messages": [', 'oops', '{"messages":[{"role":"us'])(
  'the broken line %s costs no other',
  async (bad) => {
    const result = await importChats(
      fresh(),
      new Blob([`${LINE}\n${bad}\n${LINE.replace('hi', 'ho')}\n`]),
    );
    expect(result).toMatchObject({
      imported: 2,
      failed: [{ reason: expect.stringContaining('line 2') }],
    });
  },
);

test('a cut-off file keeps what was whole, and the whole one adds the rest', async () => {
  const [chat, whole] = [fresh(), json({ conversations: [CHATGPT, CLAUDE] })];
  expect(await importChats(chat, whole.slice(0, -30))).toMatchObject({
    imported: 1,
    failed: [{ title: 'Weather', reason: expect.stringContaining('cut off') }],
  });
  expect(await importChats(chat, whole)).toEqual({ imported: 1, skipped: 1, failed: [] });
});

test('an abort keeps what was imported', async () => {
  const [chat, stop, file] = [fresh(), new AbortController(), json([CHATGPT, CLAUDE])];
  const options = { signal: stop.signal, onProgress: ({ imported }) => imported && stop.abort() };
  await expect(importChats(chat, file, options)).rejects.toMatchObject({ code: 'ABORTED' });
  expect(await importChats(chat, file)).toEqual({ imported: 1, skipped: 1, failed: [] });
});

test.each([
  ['a,b', 'UNSUPPORTED', 'ChatGPT'],
  ['{"data_files":[{"export_url":"x"}]}', 'UNSUPPORTED', 'Download'],
  ['['.repeat(300), 'TOO_LARGE', 'nested'],
  ['[{"format":"cubbyfs-chats","version":2}]', 'UNSUPPORTED', 'Upgrade'],
])('bad input %# is refused', async (text, code, word) => {
  await expect(importChats(fresh(), new Blob([text]))).rejects.toMatchObject({
    code,
    message: expect.stringContaining(word),
  });
});

test("the AI SDK's chat is saved whole, and only where it changed", async () => {
  const fs = memoryFs();
  const chat = createChat({ fs });
  const chunks = [
    { type: 'tool-call', toolCallId: 't', toolName: 'sky', input: '{}' },
    {
      type: 'finish',
      finishReason: { unified: 'tool-calls' },
      usage: { inputTokens: {}, outputTokens: {} },
    },
  ];
  const model = new MockLanguageModelV3({
    doStream: async () => ({ stream: simulateReadableStream({ chunks }) }),
  });
  const tools = { sky: tool({ inputSchema: z.object({}), execute: async () => 'clear' }) };
  const sendMessages = async ({ messages }) =>
    streamText({
      model,
      tools,
      messages: await convertToModelMessages(messages),
    }).toUIMessageStream();
  const save = (messages) => saveUIMessages(chat, { convId, messages });
  const sdk = new Chat({
    transport: { sendMessages },
    onFinish: ({ messages }) => void save(messages),
  });
  await sdk.sendMessage({ text: 'Sky?' });
  await sdk.regenerate();
  expect(sdk.messages[1].parts.at(-1)).toMatchObject({ type: 'tool-sky', output: 'clear' });
  expect(await loadUIMessages(chat, { convId })).toEqual(sdk.messages);
  expect(await chat.listBranches({ convId, id: 2 })).toHaveLength(2);
  const batch = vi.spyOn(fs, 'batch');
  await save(sdk.messages.slice(1));
  expect(batch).not.toHaveBeenCalled();
  expect(await loadUIMessages(chat, { convId })).toEqual(sdk.messages);
});

test('a usual role is known in any case', async () => {
  const chat = fresh();
  await importChats(chat, new Blob([LINE.replace('user', ' Human')]));
  expect(await exported(chat, { format: 'jsonl' })).toBe(`${LINE}\n`);
});
