import * as v6 from 'ai';
import * as v7 from 'ai7';
import {
  toAnthropicMessages,
  toOllamaMessages,
  toOpenAiInput,
  toOpenAiMessages,
  toUIMessages,
} from 'cubbyfs/models';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { range } from '../support/chats.js';
import { encode } from '../support/modelServer.js';
import { openStore, stored } from '../support/replies.js';

/** The context that `respond` gets when `question` follows `messages`. */
async function contextAfter(messages, question = 'question') {
  let context;
  const { chat, ask } = await openStore({ respond: (given) => void (context = given) });
  await chat.addMessages({ convId: 'c', messages });
  await ask(question);
  return context;
}

const call = (fields) => ({
  type: 'tool-look',
  toolCallId: 'functions.look:0',
  input: {},
  ...fields,
});
const reply = (...parts) => ({ role: 'assistant', parts });
const text = { type: 'text', text: 'Text' };

const MESSAGES = [
  { content: 'Question' },
  { content: ' ' },
  { role: 'assistant', content: 'Answer' },
  { role: 'assistant', content: '', status: 'failed' },
  { role: 'assistant', content: 'Half', status: 'interrupted' },
  reply({ type: 'reasoning', text: 'unsigned' }),
  reply({ type: 'chart' }, text),
  reply(text, call({ state: 'output-available', output: 1 }), text),
  reply(call({ state: 'input-available' })),
  reply(call({ state: 'input-streaming', input: undefined, rawInput: '{' })),
  reply(call({ state: 'approval-requested', approval: { id: 'a' } })),
  reply(call({ state: 'approval-responded', approval: { id: 'a', approved: true } })),
  reply(call({ state: 'output-denied' })),
  reply(call({ state: 'output-error', input: '{', errorText: 'bad' })),
  { role: 'assistant', tool_calls: [{ id: 'x', function: { name: 'look', arguments: '{}' } }] },
  { role: 'tool', tool_call_id: 'x', content: 'found' },
];

function expectOpenAiRules([system, ...messages]) {
  expect(system).toEqual({ role: 'system', content: 'Rules' });
  const due = [];
  for (const { role, content, tool_calls = [], tool_call_id } of messages) {
    if (role === 'tool') expect(tool_call_id).toBe(due.shift());
    else expect(due).toEqual([]);
    expect(tool_calls.length || content.trim()).toBeTruthy();
    due.push(...tool_calls.map(({ id }) => id));
  }
  expect([due, messages.at(-1).content]).toEqual([[], 'question']);
}

function expectAnthropicRules({ system, messages }) {
  expect(system).toBe('Rules');
  const ids = [];
  let due = [];
  for (const [index, { role, content }] of messages.entries()) {
    expect([role, content.length > 0]).toEqual([index % 2 ? 'assistant' : 'user', true]);
    expect(content.slice(0, due.length).map((block) => block.tool_use_id)).toEqual(due);
    expect(content.filter(({ type }) => type === 'tool_result')).toHaveLength(due.length);
    expect(content.filter(({ type, text }) => type === 'thinking' || text?.trim() === '')).toEqual(
      [],
    );
    const calls = content.filter(({ type }) => type === 'tool_use');
    for (const { id, input } of calls)
      expect([id, typeof input]).toEqual([expect.stringMatching(/^[\w-]+$/), 'object']);
    ids.push(...(due = calls.map(({ id }) => id)));
  }
  expect([new Set(ids).size, messages.at(-1).role]).toEqual([ids.length, 'user']);
}

test("any history, cut anywhere, keeps its system message and each vendor's rules", async () => {
  const limits = fc.record(
    { limit: fc.integer({ min: 1, max: 9 }), maxCharacters: fc.integer({ min: 1, max: 80 }) },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(
    fc.array(fc.constantFrom(...MESSAGES), { maxLength: 10 }),
    limits,
    async (messages, options) => {
      const context = await contextAfter([{ role: 'system', content: 'Rules' }, ...messages]);
      expectOpenAiRules(await toOpenAiMessages(context, options));
      expectAnthropicRules(await toAnthropicMessages(context, options));
      const converted = await toUIMessages(context, options);
      for (const sdk of [v6, v7]) {
        const parts = (
          await sdk.convertToModelMessages(await sdk.validateUIMessages({ messages: converted }))
        ).flatMap(({ content }) => content);
        const count = (wanted) => parts.filter(({ type }) => type === wanted).length;
        expect(count('tool-call')).toBe(count('tool-result'));
      }
    },
  );
  await fc.assert(property, { seed: 14, numRuns: 60 });
});

test.each([
  [{ limit: 4 }, ['m4998', 'm4999']],
  [{ maxCharacters: 40 }, ['m4996', 'm4997', 'm4998', 'm4999']],
])('%j starts at a question, and reads little more than it keeps', async (limits, kept) => {
  const messages = range(5000).map((n) => ({
    role: n % 2 ? 'assistant' : 'user',
    content: `m${n}`,
  }));
  const context = await contextAfter([{ role: 'system', content: 'Rules' }, ...messages]);
  const history = vi.spyOn(context, 'history');
  expect((await toOpenAiMessages(context, limits)).map(({ content }) => content)).toEqual([
    'Rules',
    ...kept,
    'question',
  ]);
  expect(history.mock.settledResults.flatMap(({ value }) => value).length).toBeLessThanOrEqual(16);
});

test('pictures and text files are sent, and any other file is named', async () => {
  const $attachments = [
    new File([Uint8Array.of(1, 2, 3)], 'a.png', { type: 'image/png' }),
    new File(['café'], 'b.csv'),
    new File([Uint8Array.of(0, 1, 2)], 'c.zip'),
  ];
  const context = await contextAfter([], { content: 'Look', $attachments });
  const url = 'data:image/png;base64,AQID';
  const texts = [
    '<file name="b.csv">\ncafé\n</file>',
    expect.stringContaining('"c.zip"'),
    'Look',
  ].map((each) => ({ text: each }));
  expect(await toOpenAiMessages(context)).toMatchObject([
    { content: [{ image_url: { url } }, ...texts] },
  ]);
  expect(await toOpenAiInput(context)).toMatchObject([{ content: [{ image_url: url }, ...texts] }]);
  expect((await toAnthropicMessages(context)).messages).toMatchObject([
    { content: [{ source: { data: 'AQID' } }, ...texts] },
  ]);
  expect(await toUIMessages(context)).toMatchObject([{ parts: [{ type: 'file', url }, ...texts] }]);
  expect(await toOllamaMessages(context)).toMatchObject([
    { images: ['AQID'], content: expect.stringContaining('café') },
  ]);
});

test('what a provider signed goes back to it as it came', async () => {
  const blocks = [
    { reasoning: 'hm', signature: 'signed' },
    { text: 'Wait' },
    { id: 't', name: 'look', input: { at: 1 } },
  ];
  async function after(whole) {
    return contextAfter([{ content: 'q' }, { ...(await stored(whole)), parentId: undefined }]);
  }
  const { whole: message } = encode('/v1/messages', { blocks });
  expect((await toAnthropicMessages(await after(message))).messages[1].content).toEqual(
    message.content,
  );

  const { whole: response } = encode('/v1/responses', { blocks });
  expect((await toOpenAiInput(await after(response)))[1]).toEqual(response.output[0]);

  const { whole: completion } = encode('/v1/chat/completions', { blocks });
  const [{ message: said }] = completion.choices;
  said.tool_calls[0].extra_content = { google: { thought_signature: 'signed' } };
  said.reasoning_details = [{ type: 'reasoning.encrypted', data: 'signed' }];
  expect((await toOpenAiMessages(await after(completion)))[1]).toEqual(said);
});
