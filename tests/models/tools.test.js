import { setTimeout } from 'node:timers/promises';
import { createChat, memoryFs } from 'cubbyfs/core';
import { openAiCompatible } from 'cubbyfs/models';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { filesHolding } from '../support/chats.js';
import { MODEL, startModel } from '../support/modelServer.js';
import { afterReload, openStore, yielding } from '../support/replies.js';

let model, respond;
beforeAll(async () => {
  model = await startModel();
  respond = openAiCompatible({ baseUrl: `${model.url}/v1`, model: MODEL });
});
afterAll(() => model.close());

const call = (name, id = name) => ({ id, name, input: { n: 1 } });

/** The model calls these tools, and then repeats their results. */
function script(...calls) {
  model.answer = ({ messages }) => {
    const results = messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
    return { blocks: results.length ? [{ text: results.join() }] : [{ text: 'Wait.' }, ...calls] };
  };
}
beforeEach(() => void (model.requests.length = 0));

test('tools run, and respond continues the same message with their results', async () => {
  script(call('sum'), call('broken'), { id: 'bad', name: 'sum', input: '{' });
  const tools = { sum: ({ n }) => n + 1, broken: () => Promise.reject(new Error('It broke')) };
  const { ask, state } = await openStore({ respond, tools });
  expect(await ask()).toMatchObject({
    id: 2,
    content: 'Wait.\n\n2,It broke,The arguments that the model gave are not valid JSON.',
    $usage: { inputTokens: 22, outputTokens: 14 },
    $finishReason: 'stop',
  });
  expect(JSON.stringify(state().messages)).not.toContain('$running');
});

test('a model that never stops calling waits after maxSteps, until it is continued', async () => {
  model.answer = () => ({ blocks: [call('sum')] });
  const sum = vi.fn(() => 1);
  const { ask, state } = await openStore({ respond, tools: { sum }, maxSteps: 3 });
  expect((await ask()).$finishReason).toBe('tool-calls');
  expect([model.requests.length, sum.mock.calls.length]).toEqual([3, 3]);
  await state().continueReply(2);
  expect([model.requests.length, sum.mock.calls.length]).toEqual([6, 6]);
  const ids = model.requests.at(-1).messages.flatMap(({ tool_call_id }) => tool_call_id ?? []);
  expect(new Set(ids).size).toBe(5);
});

test.each([{}, { maxSteps: 8 }, { tools: {} }])(
  'with %j, a reply that ends with a result goes on',
  async (options) => {
    const result = { type: 'tool-sum', toolCallId: 't', state: 'output-available' };
    const twice = vi.fn(() => 'The sum is 2.').mockImplementationOnce(() => yielding([result]));
    const reply = await (await openStore({ respond: twice, ...options })).ask();
    expect([reply.content, twice.mock.calls.length]).toEqual(['The sum is 2.', 2]);
  },
);

test('an approval waits through a reload, and two tabs that approve run the tool once', async () => {
  script(call('pay'));
  const run = vi.fn(() => 'paid');
  const options = { respond, tools: { pay: { run, needsApproval: true } } };
  const first = await openStore(options);
  expect((await first.ask()).parts[1].state).toBe('approval-requested');
  const fs = await afterReload(first.fs);
  const tabs = [await openStore({ ...options, fs }), await openStore({ ...options, fs })];
  await Promise.all(
    tabs.map(({ state }) => state().approveTool({ id: 2, toolCallId: 'pay', approved: true })),
  );
  expect([run.mock.calls.length, model.requests.length]).toEqual([1, 2]);
  expect((await first.chat.getLatestMessage('c')).content).toBe('Wait.');
  expect((await tabs[0].chat.getLatestMessage('c')).content).toBe('Wait.\n\npaid');
});

const request = { type: 'tool-pay', toolCallId: 'pay', input: {}, state: 'approval-requested' };
const chunks = [
  { type: 'tool-input-available', toolCallId: 'pay', toolName: 'pay', input: {} },
  { type: 'tool-approval-request', toolCallId: 'pay', approvalId: 'a' },
];
/** Gives the values, and then stays open. */
const stalling = (values) =>
  new ReadableStream({ start: (stream) => values.forEach((value) => stream.enqueue(value)) });

test.each([
  ['needsApproval', [call('pay')]],
  ['needsApproval, beside a tool that is still running', [call('pay'), call('slow')]],
  ["a server's chunk", [], () => stalling(['Wait.', ...chunks])],
  ["the app's own part", [], () => stalling(['Wait.', request])],
])('a request for approval is shown only once it is stored: %s', async (_, calls, source) => {
  script(...calls);
  const disk = memoryFs();
  const fs = { ...disk, batch: (...args) => setTimeout(60).then(() => disk.batch(...args)) };
  const tools = { pay: { run() {}, needsApproval: true }, slow: () => new Promise(() => {}) };
  const { store, state } = await openStore({ fs, respond: source ?? respond, tools });
  const stateOf = (message) => message?.parts?.[1]?.state;
  const reloaded = new Promise((resolve) => {
    const unsubscribe = store.subscribe(({ messages }) => {
      if (stateOf(messages[1]) !== 'approval-requested') return;
      unsubscribe();
      resolve(afterReload(disk));
    });
  });
  await state().send('q');
  const found = await createChat({ fs: await reloaded }).getLatestMessage('c');
  expect(stateOf(found)).toBe('approval-requested');
  state().stop();
});

test('respond waits for every call: approved, denied, or answered by the app', async () => {
  script(call('pay', 'a'), call('pay', 'b'), call('locate'));
  const run = vi.fn(() => 'paid');
  const tools = { pay: { run, needsApproval: true }, locate: {} };
  const { ask, state } = await openStore({ respond, tools });
  const { id } = await ask();
  await Promise.all([
    state().approveTool({ id, toolCallId: 'a', approved: true }),
    state().approveTool({ id, toolCallId: 'b', approved: false }),
  ]);
  expect([run.mock.calls.length, model.requests.length]).toEqual([1, 1]);
  await state().addToolOutput({ id, toolCallId: 'locate', output: 'Oslo' });
  expect(state().messages[1].content).toBe('Wait.\n\npaid,The user denied this call.,Oslo');
  await state().addToolOutput({ id, toolCallId: 'locate', output: 'Rome' });
  expect(model.requests).toHaveLength(2);
  await state().addToolOutput({ id, toolCallId: 'other', output: 1 });
  expect(state().errorCode).toBe('NOT_FOUND');
  await expect(state().approveTool({ id, toolCallId: 'a', approved: 'false' })).rejects.toThrow(
    'approved must be a boolean',
  );
});

test.each(['a reload', 'Stop', "another tab's edit"])(
  'a tool that is cut off by %s is an error, and never runs again',
  async (how) => {
    script(call('slow'));
    const slow = vi.fn(() => new Promise(() => {}));
    let tab = await openStore({ respond, tools: { slow } });
    const first = tab;
    await tab.state().send('q');
    await expect.poll(() => slow).toHaveBeenCalled();
    if (how === 'a reload')
      tab = await openStore({ respond, tools: { slow }, fs: await afterReload(tab.fs) });
    else if (how === 'Stop') tab.state().stop();
    else
      await createChat({ fs: tab.fs }).updateMessage({
        convId: 'c',
        id: 2,
        patch: { status: 'stopped' },
      });
    await expect
      .poll(() => [tab.state().messages[1].parts[1].state, tab.state().isReplying])
      .toEqual(['output-error', false]);
    await tab.state().continueReply(2);
    expect(tab.state().messages[1].content).toMatch(/^Wait.\n\nThe tool was cut off/);
    expect([slow.mock.calls.length, tab.state().messages[1].status]).toEqual([1, undefined]);
    first.state().stop();
    expect(slow.mock.calls[0][1].signal.aborted).toBe(true);
  },
);

test('a reply that was cut by length goes on in mid-sentence', async () => {
  model.answer = ({ messages }) =>
    messages.length === 1
      ? { blocks: [{ text: 'One tw' }], finish: 'length' }
      : { blocks: [{ text: 'o three' }] };
  const { ask, state } = await openStore({ respond });
  expect((await ask()).$finishReason).toBe('length');
  await Promise.all([state().continueReply(2), state().continueReply(2)]);
  expect(state().messages[1]).toMatchObject({ content: 'One two three', $finishReason: 'stop' });
  expect(model.requests[1].messages.map(({ role }) => role)).toEqual(['user', 'assistant', 'user']);
});

test("a conversation's metadata chooses its model, and its first message names it", async () => {
  script();
  const choosing = openAiCompatible(({ conversation }) => ({
    baseUrl: `${model.url}/v1/`,
    ...conversation.metadata,
  }));
  const { ask, chat, state } = await openStore({ respond: choosing });
  await chat.createConversation({ convId: 'c', metadata: { model: 'small', system: 'Be brief' } });
  await ask('Plan a trip');
  expect(model.requests[0]).toMatchObject({
    model: 'small',
    messages: [{ content: 'Be brief' }, { content: 'Plan a trip' }],
  });
  expect(state().conversations[0].title).toBe('Plan a trip');
});

test('makeTitle runs once, after the first reply, and never replaces the title of a user', async () => {
  model.answer = () => ({ blocks: [{ text: '<think>hm</think>"A trip"\nmore' }] });
  const makeTitle = vi.fn(respond);
  const { ask, chat, state } = await openStore({ respond: () => 'answer', makeTitle });
  await ask();
  await expect.poll(() => state().title).toBe('A trip');
  await ask();
  await state().select('named');
  await chat.setConversationTitle('named', 'New Chat');
  await ask();
  await state().select('renamed');
  makeTitle.mockImplementation(
    async () => (await chat.setConversationTitle('renamed', 'Mine'), 'Theirs'),
  );
  await ask();
  await expect.poll(() => makeTitle.mock.settledResults[1]?.value).toBe('Theirs');
  expect(makeTitle.mock.calls.map(([{ convId }]) => convId)).toEqual(['c', 'renamed']);
  expect((await chat.listConversations()).map(({ title }) => title)).toEqual([
    'Mine',
    'New Chat',
    'A trip',
  ]);
});

test('the key is sent, and is in no error and no file, though the server repeats it', async () => {
  model.answer = () => (response) =>
    response.writeHead(401).end('{"error":{"message":"Wrong key sk-secret"}}');
  const { ask, fs } = await openStore({
    respond: openAiCompatible({ baseUrl: `${model.url}/v1`, model: MODEL, apiKey: 'sk-secret\n' }),
  });
  expect((await ask()).$error).toBe('The server answered 401: Wrong key …');
  expect(model.requests[0].headers.authorization).toBe('Bearer sk-secret');
  expect(await filesHolding(fs, 'sk-secret')).toEqual([]);
});

test('a server that is not running is named, with what to check', async () => {
  const gone = await startModel();
  gone.close();
  const { ask } = await openStore({
    respond: openAiCompatible({ baseUrl: gone.url, model: MODEL }),
  });
  expect((await ask()).$error).toBe(
    `Could not reach ${gone.url}. Check that the server is running, and that baseUrl is right.`,
  );
});
