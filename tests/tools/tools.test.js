import { createChat, memoryFs } from 'cubbyfs/core';
import { openAiCompatible, toAnthropicMessages, toOpenAiMessages } from 'cubbyfs/models';
import { historyTools, mcpTools, tool } from 'cubbyfs/tools';
import { expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { numbered } from '../support/chats.js';
import { saying, startModel } from '../support/modelServer.js';
import { openStore } from '../support/replies.js';
import { openWithTools } from '../support/toolCalls.js';

const states = (calls) => calls.map(({ state }) => state);
const AMOUNT = z.object({ amount: z.number(), currency: z.string().default('EUR') });

test('tools are named once, and a call of another is answered with an error', async () => {
  const model = await startModel();
  onTestFinished(() => model.close());
  model.answer = ({ messages }) =>
    messages.length === 1
      ? { blocks: [{ id: 't', name: 'rm', input: {} }] }
      : saying(messages.at(-1).content);
  const tools = {
    pay: tool({ description: 'Pays.', parameters: AMOUNT, run() {} }),
    time: () => 1,
  };
  const { ask } = await openStore({
    respond: openAiCompatible({ baseUrl: `${model.url}/v1`, model: 'm' }),
    tools,
  });
  expect((await ask()).content).toBe('There is no such tool. The tools are: pay, time.');
  expect(model.requests[0].tools).toMatchObject([
    {
      type: 'function',
      function: {
        name: 'pay',
        description: 'Pays.',
        parameters: { type: 'object', required: ['amount'] },
      },
    },
    { function: { name: 'time', parameters: { type: 'object' } } },
  ]);
});

test('a respond that describes its tools itself may offer one that the app answers', async () => {
  const { call, state, reply } = await openWithTools({ time: () => 1 });
  const [{ toolCallId }] = await call(['locate']);
  await state().addToolOutput({ id: reply().id, toolCallId, output: 'Oslo' });
  expect(reply()).toMatchObject({ content: 'Done', parts: [{ output: 'Oslo' }, {}, {}] });
});

test.each([
  ['zod', AMOUNT, { amount: 5, currency: 'EUR' }],
  [
    'JSON Schema',
    { type: 'object', properties: { amount: { type: 'number' } }, required: ['amount'] },
    { amount: 5 },
  ],
])(
  'input that fails a schema of %s does not run, and the model is told why',
  async (_, parameters, given) => {
    const run = vi.fn(() => 'paid');
    const { call, reply } = await openWithTools({ pay: { parameters, run } });
    const [bad, good] = await call(['pay', { amount: 'five' }], ['pay', { amount: 5 }]);
    expect([bad.errorText, good.output, reply().content]).toEqual([
      expect.stringMatching(/amount: .*number/),
      'paid',
      'Done',
    ]);
    expect(run.mock.calls).toEqual([
      [given, { signal: expect.any(AbortSignal), convId: 'c', messageId: 2, toolCallId: 't2' }],
    ]);
  },
);

test('approval can depend on the input, and a call that waits holds up those after it', async () => {
  let balance = 100;
  const pay = tool({
    parameters: AMOUNT,
    needsApproval: ({ amount }) => amount > 10,
    run: ({ amount }) => (balance -= amount),
  });
  const { call, calls, decide } = await openWithTools({ pay, read: () => balance });
  const made = await call(['pay', { amount: 1 }], ['pay', { amount: 50 }], ['read']);
  expect(states(made)).toEqual(['output-available', 'approval-requested', 'input-available']);
  await decide();
  expect(calls().map(({ output }) => output)).toEqual([99, 49, 49]);
});

test('a tool with no run waits for the app, also once it is approved', async () => {
  const { call, decide, state, reply } = await openWithTools({ ask: { needsApproval: true } });
  await call(['ask']);
  await decide();
  expect(reply().content).toBe('');
  await state().addToolOutput({ id: 2, toolCallId: 't1', output: 'Yes' });
  expect(reply().content).toBe('Done');
});

test.each([
  ['send', (tab) => tab.ask("no, don't"), 'output-denied'],
  [
    'another program',
    (tab) => tab.chat.addMessage({ convId: 'c', message: { content: 'No' } }),
    'approval-requested',
  ],
])('a waiting call is cancelled by a message from %s', async (_, speak, stateAtOnce) => {
  const run = vi.fn();
  const tab = await openWithTools({ pay: { needsApproval: true, run } });
  const stored = async () => (await tab.chat.getMessage({ convId: 'c', id: 2 })).parts[0];
  await tab.call(['pay']);
  await speak(tab);
  expect((await stored()).state).toBe(stateAtOnce);
  await tab.state().approveTool({ id: 2, toolCallId: 't1', approved: true });
  expect([await stored(), run.mock.calls]).toMatchObject([
    { state: 'output-denied', approval: { isCancelled: true } },
    [],
  ]);
});

test("an MCP server's pictures, errors, pages and names", async () => {
  const named = (name) => ({ name, inputSchema: { type: 'object' } });
  const client = {
    listTools: async (page) =>
      page ? { tools: [named('a/draw')] } : { tools: [named('a.draw')], nextCursor: '2' },
    callTool: async ({ name }) =>
      name === 'a.draw'
        ? {
            content: [
              { type: 'text', text: 'Here' },
              { type: 'image', mimeType: 'image/png', data: 'AQID' },
            ],
          }
        : { isError: true, content: [{ type: 'text', text: 'No ink' }] },
  };
  expect((await mcpTools(client)).a_draw.needsApproval).toBe(true);
  let context;
  const { call } = await openWithTools(await mcpTools(client, { approve: 'none' }), {
    onRequest: (given) => (context = given),
  });
  expect(await call(['a_draw'], ['a_draw_2'])).toMatchObject([
    { output: 'Here' },
    { state: 'output-error', errorText: 'No ink' },
  ]);
  const url = 'data:image/png;base64,AQID';
  expect((await toOpenAiMessages(context)).slice(2, 5)).toMatchObject([
    { role: 'tool', content: 'Here' },
    { role: 'tool', content: 'No ink' },
    { role: 'user', content: [{ type: 'text' }, { image_url: { url } }] },
  ]);
  expect((await toAnthropicMessages(context)).messages[2].content.at(-1).source.data).toBe('AQID');
  const blind = JSON.stringify(await toOpenAiMessages(context, { accepts: [] }));
  expect([blind.includes('AQID'), blind.includes('cannot see pictures')]).toEqual([false, true]);
  await expect(mcpTools({})).rejects.toThrow('client must be');
});

test("historyTools finds and reads the chat's own space, and no other", async () => {
  const fs = memoryFs();
  const own = createChat({ fs, space: 'ann' });
  await own.addMessages({
    convId: 'old',
    messages: [...numbered(30), { content: 'My boat is blue' }, ...numbered(30, 32)],
  });
  await own.addMessage({ convId: 'secret', space: 'bob', message: { content: 'My boat is red' } });
  const { result } = await openWithTools(historyTools(own), { fs, space: 'ann' });
  expect(await result('search_chats', { query: 'boat', space: 'bob' })).toMatchObject([
    { convId: 'old', id: 31, snippet: 'My boat is blue' },
  ]);
  const page = await result('read_chat', { convId: 'old', id: 31 });
  expect([/m30.*boat is blue.*m32/s.test(page), page.includes('m20')]).toEqual([true, false]);
  expect(await result('read_chat', { convId: 'old' })).toContain('m61');
  expect(await result('read_chat', { convId: 'secret', space: 'bob' })).toMatch(
    /no such conversation/,
  );
});
