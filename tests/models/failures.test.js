import { createChat, memoryFs } from 'cubbyfs/core';
import { openAiCompatible, toOpenAiMessages } from 'cubbyfs/models';
import OpenAI from 'openai';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { sleep } from '../../src/base/sleep.js';
import { contents, manualSource, range } from '../support/chats.js';
import { refusal, saying, startModel } from '../support/modelServer.js';
import { afterReload, openStore, sse, yielding } from '../support/replies.js';

// The waits between tries are recorded, and shortened.
vi.mock('../../src/base/sleep.js', () => ({
  sleep: vi.fn((ms) => new Promise((resolve) => setTimeout(resolve, Math.min(ms, 50)))),
}));
const waits = () => sleep.mock.calls.map(([ms]) => ms).filter((ms) => ms >= 500);

let model, respond;
beforeEach(async () => {
  sleep.mockClear();
  model = await startModel();
  respond = openAiCompatible({ baseUrl: `${model.url}/v1`, model: 'm' });
});
afterEach(() => {
  model.close();
  vi.unstubAllGlobals();
});

const inTurn = (...answers) => void (model.answer = () => answers.shift() ?? saying('Hello'));
const hangUp = (response) => response.destroy();
const events =
  (...data) =>
  (response) =>
    response.writeHead(200, { 'content-type': 'text/event-stream' }).end(sse(...data));
const last = (tab) => tab.state().messages.at(-1);
const settled = (tab) => expect.poll(() => tab.state().isReplying).toBe(false);

test.each([
  ['a 429 with Retry-After', [refusal(429, 'Slow down', { 'retry-after': '1' })], [1000]],
  ['a 503, and then no connection', [refusal(503, 'Busy'), hangUp], [500, 1500]],
  [
    'an overload inside the stream',
    [events({ type: 'error', error: { message: 'Overloaded' } })],
    [500],
  ],
  [
    'a stream that ends before its first word',
    [events({ choices: [{ delta: { role: 'assistant' } }] })],
    [500],
  ],
])('after %s, the question is answered', async (_, failures, expected) => {
  inTurn(...failures);
  const { ask, state } = await openStore({ respond });
  expect([(await ask()).status, contents(state().messages), waits()]).toEqual([
    undefined,
    ['question', 'Hello'],
    expected,
  ]);
});

test("Retry-After is obeyed through a vendor's package too", async () => {
  inTurn(refusal(429, 'Slow down', { 'retry-after': '7' }));
  const client = new OpenAI({ apiKey: 'k', baseURL: `${model.url}/v1`, maxRetries: 0 });
  const { ask } = await openStore({
    respond: async (context) =>
      client.chat.completions.create({ model: 'm', messages: await toOpenAiMessages(context) }),
  });
  expect([(await ask()).content, waits()]).toEqual(['Hello', [7000]]);
});

test.each([
  ['a 503', refusal(503, 'Busy'), 3, /503: Busy/],
  ['a 401', refusal(401, 'Wrong key'), 1, /Wrong key/],
  ['a long Retry-After', refusal(429, 'Tomorrow', { 'retry-after': '9000' }), 1, /Tomorrow/],
  ['an empty answer', { blocks: [] }, 1, /^The model gave an empty answer/],
  [
    'a web page',
    (response) =>
      response
        .writeHead(200, { 'content-type': 'text/html' })
        .end('<!doctype html><title>A</title>'),
    1,
    /^The address gave a web page[^<]*$/,
  ],
])('%s fails in plain words, and Retry gets the answer', async (_, answer, tries, words) => {
  model.answer = () => answer;
  const { ask, state } = await openStore({ respond });
  const { id, status, $error } = await ask();
  expect([status, $error, model.requests.length]).toEqual([
    'failed',
    expect.stringMatching(words),
    tries,
  ]);
  inTurn();
  await state().retry(id);
  expect(contents(state().messages)).toEqual(['question', 'Hello']);
});

test('a connection that drops after the first words keeps them, says so, and is not tried again', async () => {
  inTurn({
    ...saying('one two three'),
    pauseAt: 2,
    resume: new Promise((resolve) => setTimeout(resolve, 50, 'drop')),
  });
  const reply = await (await openStore({ respond })).ask();
  expect([reply, model.requests.length]).toMatchObject([
    {
      content: 'one t',
      status: 'interrupted',
      $error: expect.stringMatching(/connection was lost/),
    },
    1,
  ]);
});

test('Retry goes on from the last finished call, and does not repeat it', async () => {
  const run = vi.fn(() => 'added');
  let isDown = true;
  model.answer = ({ messages }) =>
    messages.at(-1).role !== 'tool'
      ? { blocks: [{ id: 't', name: 'append', input: {} }] }
      : isDown
        ? refusal(503, 'Busy')
        : saying('Done');
  const { ask, state } = await openStore({
    respond,
    tools: { append: { run, needsApproval: true } },
  });
  const { id } = await ask();
  await state().approveTool({ id, toolCallId: 't', approved: true });
  expect(state().messages[1].status).toBe('failed');
  isDown = false;
  await Promise.all([state().retry(id), state().retry(id)]);
  const { content, status, $error } = state().messages[1];
  expect([state().messages.length, content, status, $error, run.mock.calls.length]).toEqual([
    2,
    'Done',
    undefined,
    undefined,
    1,
  ]);
});

test('a request that tells a server of an approval is not sent twice', async () => {
  const asking = [
    { type: 'tool-input-available', toolCallId: 't', toolName: 'pay', input: {} },
    { type: 'tool-approval-request', toolCallId: 't', approvalId: 'a' },
  ];
  const server = vi
    .fn(() => new Response('Gateway time-out', { status: 504 }))
    .mockImplementationOnce(() => yielding(asking));
  const { ask, state } = await openStore({ respond: server });
  await state().approveTool({ id: (await ask()).id, toolCallId: 't', approved: true });
  expect([state().messages[1].status, server.mock.calls.length]).toEqual(['failed', 2]);
});

test('a reply is stored before its request leaves, and so can be stopped, seen and retried', async () => {
  const fs = memoryFs();
  let found;
  model.answer = () => ((found ??= afterReload(fs)), () => {});
  const [tab, other] = [await openStore({ fs, respond }), await openStore({ fs, respond })];
  await tab.state().send('question');
  await expect.poll(() => found && other.state().isReplying).toBe(true);
  expect(await createChat({ fs: await found }).getLatestMessage('c')).toMatchObject({
    role: 'assistant',
    status: 'interrupted',
  });
  other.state().stop();
  await settled(tab);
  expect(last(tab)).toMatchObject({ id: 2, content: '', status: 'stopped' });
  inTurn();
  await tab.state().retry(2);
  expect(last(tab).content).toBe('Hello');
});

test('a respond that declines slowly leaves no reply', async () => {
  let decline;
  const tab = await openStore({ respond: () => new Promise((resolve) => (decline = resolve)) });
  await tab.state().send('question');
  await expect.poll(() => last(tab).status).toBe('streaming');
  decline();
  await settled(tab);
  await expect
    .poll(() => [contents(tab.state().messages), tab.state().error])
    .toEqual([['question'], null]);
});

test.each(['in the same tab', 'after a reload'])(
  'a question that is asked offline is answered once online, %s',
  async (where) => {
    const page = new EventTarget();
    vi.stubGlobal('navigator', { onLine: false });
    vi.stubGlobal('addEventListener', page.addEventListener.bind(page));
    const online = vi.fn(async ({ history }) => {
      if (!navigator.onLine) throw new TypeError('Failed to fetch');
      return `About ${(await history(1))[0].content}`;
    });
    let tab = await openStore({ respond: online });
    await tab.state().send('this');
    await expect.poll(() => last(tab).$waiting).toBe('connection');
    if (where === 'after a reload') {
      const fs = await afterReload(tab.fs);
      tab.state().stop();
      tab = await openStore({ fs, respond: online });
      await expect
        .poll(() => [last(tab).status, online.mock.calls.length])
        .toEqual(['streaming', 2]);
    }
    navigator.onLine = true;
    page.dispatchEvent(new Event('online'));
    await settled(tab);
    expect([contents(tab.state().messages), last(tab).status, last(tab).$waiting]).toEqual([
      ['this', 'About this'],
      undefined,
      undefined,
    ]);
  },
);

const words = (count) => range(count).map((n) => `w${n} `);
const asChunks = (texts) => [
  { type: 'start' },
  { type: 'start-step' },
  { type: 'text-start', id: 'a' },
  ...texts.map((delta) => ({ type: 'text-delta', id: 'a', delta })),
];
const END = [{ type: 'text-end', id: 'a' }, { type: 'finish' }];

/** The storage that a reload finds while the last of these sources is arriving. */
async function interruptedIn(sources, text, options, then) {
  const { source, push } = manualSource();
  sources.pop().forEach(push);
  const tab = await openStore({
    respond: () => (sources.length ? yielding(sources.shift()) : source),
    resume() {},
    ...options,
  });
  await tab.state().send('question');
  await then?.(tab);
  const stored = async () =>
    (await createChat({ fs: await afterReload(tab.fs) }).getLatestMessage('c')).content;
  await expect.poll(stored).toBe(text);
  const fs = await afterReload(tab.fs);
  tab.state().stop();
  return fs;
}

test.each([
  ['plain text', words, (texts) => texts],
  ["the AI SDK's chunks", (count) => asChunks(words(count)), (chunks) => [...chunks, ...END]],
])(
  'one of two tabs resumes %s, which is then there once, and never gets shorter',
  async (_, start, finish) => {
    const fs = await interruptedIn([start(10)], words(10).join(''));
    const resume = vi.fn(() => yielding(finish(start(30))));
    const tabs = await Promise.all([openStore({ fs, resume }), openStore({ fs, resume })]);
    const lengths = [];
    tabs[0].store.subscribe(({ messages }) => lengths.push(messages[1].content.length));
    for (const tab of tabs)
      await expect
        .poll(() => [last(tab).content, last(tab).status])
        .toEqual([words(30).join(''), undefined]);
    expect(resume.mock.calls).toMatchObject([[{ convId: 'c', message: { id: 2 } }]]);
    expect(lengths).toEqual(lengths.toSorted((a, b) => a - b));
  },
);

test.each([
  ['a 204', () => new Response(null, { status: 204 }), 1],
  ['nothing', () => {}, 1],
  ['a 404', () => new Response('No', { status: 404 }), 2],
  ['a replay that breaks early', () => yielding(asChunks(words(3))), 2],
])('after %s from resume, the reply is as it was', async (_, answer, calls) => {
  const fs = await interruptedIn([words(10)], words(10).join(''));
  const { seq } = await createChat({ fs }).getConversationPreview('c');
  const resume = vi.fn(answer);
  for (let reloads = 0; reloads < 2; reloads++) {
    const tab = await openStore({ fs, resume });
    await settled(tab);
    expect(last(tab)).toMatchObject({ content: words(10).join(''), status: 'interrupted' });
    tab.store.dispose();
  }
  expect([
    resume.mock.calls.length,
    (await createChat({ fs }).getConversationPreview('c')).seq,
  ]).toEqual([calls, seq]);
});

const CALL = [{ type: 'tool-input-available', toolCallId: 't', toolName: 'pay', input: {} }];

test('resuming replaces only the last request, after a call or in mid-sentence', async () => {
  const pay = vi.fn(() => 'paid');
  const resume = () => yielding(words(5));
  const afterCall = await interruptedIn([['Wait.', ...CALL], words(2)], 'Wait.\n\nw0 w1 ', {
    tools: { pay },
  });
  const first = await openStore({ fs: afterCall, resume, tools: { pay } });
  await settled(first);
  expect([last(first).content, pay.mock.calls.length]).toEqual([
    `Wait.\n\n${words(5).join('')}`,
    1,
  ]);

  const continued = await interruptedIn([['Start '], words(2)], 'Start w0 w1 ', {}, async (tab) => {
    await settled(tab);
    void tab.state().continueReply(2);
  });
  const second = await openStore({ fs: continued, resume });
  await settled(second);
  expect(last(second).content).toBe(`Start ${words(5).join('')}`);
});

test('a reply whose tool was cut off is not resumed, since the replay would call it again', async () => {
  const pay = vi.fn(() => new Promise(() => {}));
  const tab = await openStore({ respond: () => yielding(CALL), tools: { pay } });
  await tab.state().send('question');
  await expect.poll(() => pay).toHaveBeenCalled();
  const resume = vi.fn(() => yielding(CALL));
  const reloaded = await openStore({ fs: await afterReload(tab.fs), resume, tools: { pay } });
  await settled(reloaded);
  expect([last(reloaded).status, resume.mock.calls.length, pay.mock.calls.length]).toEqual([
    'interrupted',
    0,
    1,
  ]);
  tab.state().stop();
});
