import Anthropic from '@anthropic-ai/sdk';
import { createOpenAI } from '@ai-sdk/openai';
import * as v6 from 'ai';
import * as v7 from 'ai7';
import {
  openAiCompatible,
  toAnthropicMessages,
  toOllamaMessages,
  toOpenAiInput,
  toOpenAiMessages,
  toUIMessages,
} from 'cubbyfs/models';
import { Ollama } from 'ollama';
import OpenAI from 'openai';
import { expect, test, vi } from 'vitest';
import { range } from '../support/chats.js';
import { giving, refusal, saying } from '../support/modelServer.js';
import { openStore } from '../support/replies.js';
import {
  factsIn,
  isSummaryRequest,
  question,
  startSmallModel,
  textOfRequest,
} from '../support/smallModel.js';

// The waits between tries are shortened.
vi.mock('../../src/base/sleep.js', () => ({
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, Math.min(ms, 50))),
}));

const compatible = (url, options) =>
  openAiCompatible({ baseUrl: `${url}/v1`, model: 'tiny', ...options });
const client = { apiKey: 'k', maxRetries: 0 };

/** An app's route on the AI SDK, which hides every error behind "An error occurred." */
const route = (sdk) => (url) => async (context) =>
  sdk
    .streamText({
      model: createOpenAI({ baseURL: `${url}/v1`, apiKey: 'k' }).chat('m'),
      messages: await sdk.convertToModelMessages(await toUIMessages(context)),
      onError() {},
    })
    .toUIMessageStreamResponse();

const SETUPS = {
  'an overflow of llama.cpp': [compatible],
  'a list of models': [
    compatible,
    { routes: { '/v1/models': giving({ data: [{ id: 'tiny', max_model_len: 1024 }] }) } },
    0,
  ],
  "Ollama's list of running models": [
    compatible,
    {
      overflow: null,
      routes: { '/api/ps': giving({ models: [{ name: 'tiny:latest', context_length: 1024 }] }) },
    },
    0,
  ],
  "the counts that Ollama's package gives": [
    (host) => async (context) =>
      new Ollama({ host }).chat({
        model: 'm',
        messages: await toOllamaMessages(context),
        stream: true,
      }),
    { overflow: null },
  ],
  "an overflow through Anthropic's package": [
    (baseURL) => async (context) =>
      new Anthropic({ ...client, baseURL }).messages.create({
        model: 'm',
        max_tokens: 9,
        stream: true,
        ...(await toAnthropicMessages(context)),
      }),
    {
      overflow: (tokens, window) =>
        refusal(400, `prompt is too long: ${tokens} tokens > ${window} maximum`),
    },
  ],
  "an overflow with no numbers, through OpenAI's package": [
    (url) => async (context) =>
      new OpenAI({ ...client, baseURL: `${url}/v1` }).responses.create({
        model: 'm',
        stream: true,
        input: await toOpenAiInput(context),
      }),
    { overflow: () => refusal(400, 'Your input exceeds the context window of this model.') },
  ],
  'a 413 from a route': [
    (url) => async (context) =>
      fetch(`${url}/v1/chat/completions`, {
        method: 'POST',
        body: JSON.stringify({ messages: await toOpenAiMessages(context) }),
      }),
    { overflow: () => refusal(413, '') },
  ],
  'a route on AI SDK 6 that hides the reason': [route(v6), {}, 8],
  'a route on AI SDK 7 that hides the reason': [route(v7), {}, 8],
};

test.each(Object.keys(SETUPS))(
  'with the window learned from %s, no turn is forgotten',
  async (name) => {
    const [respondAt, options, mostRefusals = 1] = SETUPS[name];
    const model = await startSmallModel(options);
    const { ask, chat } = await openStore({ respond: respondAt(model.url) });
    await chat.addMessage({ convId: 'c', message: { role: 'system', content: 'Rules' } });
    for (const n of range(12, 1)) {
      const { status, content } = await ask(question(n));
      expect([status, content]).toEqual([undefined, `Seen ${n}.`]);
    }
    expect(textOfRequest(model.requests.at(-1))).toMatch(/Rules.*<summary.*fact12/s);
    expect(model.refused.length).toBeLessThanOrEqual(mostRefusals);
    const history = await chat.loadHistory({ convId: 'c' });
    expect(history).toHaveLength(25);
    expect(history.filter(({ $summary }) => $summary).length).toBeGreaterThan(1);
  },
);

test('the start of the request stays the same for many turns', async () => {
  const model = await startSmallModel({ window: 8000 });
  const { ask } = await openStore({ respond: compatible(model.url), contextTokens: () => 8000 });
  for (const n of range(60)) await ask(question(n));
  const starts = model.requests
    .filter((each) => !isSummaryRequest(each))
    .map(({ messages }) => messages[0].content);
  expect([new Set(starts).size <= 4, model.refused]).toEqual([true, []]);
});

const turns = (count, length) =>
  range(count).flatMap((n) => [
    { content: question(n, length) },
    { role: 'assistant', content: 'Yes' },
  ]);

test('a long stored history is summarised in pieces, also by a model with a smaller window', async () => {
  const [large, small] = [
    await startSmallModel({ window: 4000 }),
    await startSmallModel({ window: 1200 }),
  ];
  const { ask, chat } = await openStore({
    respond: compatible(large.url),
    summarize: compatible(small.url),
  });
  await chat.addMessages({ convId: 'c', messages: turns(40) });
  expect((await ask('And?')).content).toBe('Seen 40.');
  expect([large.requests.some(isSummaryRequest), small.requests.length > 5]).toEqual([false, true]);
});

test('in a huge history, a request reads only the end, and says what is left out', async () => {
  const model = await startSmallModel({ window: 40_000 });
  let read = 0;
  const respond = (context) =>
    compatible(model.url)({
      ...context,
      history: (limit) => ((read += limit), context.history(limit)),
    });
  const { ask, chat } = await openStore({
    respond,
    contextTokens: 10_000,
    summarize: () => 'All went well.',
  });
  await chat.addMessages({ convId: 'c', messages: turns(5000) });
  await ask();
  const history = await chat.loadHistory({ convId: 'c', limit: 2000 });
  expect(history.flatMap(({ $summary }) => $summary ?? [])).toEqual(['', 'All went well.']);
  read = 0;
  expect((await ask()).status).toBeUndefined();
  expect(read).toBeLessThan(2000);
});

test('one message that is larger than the window is cut, with a note, and the chat goes on', async () => {
  const model = await startSmallModel();
  const { ask, chat } = await openStore({ respond: compatible(model.url) });
  const long = `${question(1, 20_000)} fact2`;
  expect((await ask(long)).content).toBe('Seen 2.');
  expect(textOfRequest(model.requests.at(-1))).toMatch(/\[\d+ characters were cut here/);
  expect((await ask('And?')).content).toBe('Seen 2.');
  expect((await chat.getMessage({ convId: 'c', id: 1 })).content).toBe(long);
});

test.each([
  ['maxCharacters', { maxCharacters: 8000 }, {}, 50_000, 8000],
  ['the window', {}, { contextTokens: 2000 }, 50_000, 4500],
  ['what a reply can hold', {}, {}, 10 << 20, 501_000],
])(
  "a tool's result that is over %s is cut, and the model is told",
  async (_, limits, options, length, most) => {
    const model = await startSmallModel();
    model.answer = ({ messages }) => ({
      blocks: [
        messages.at(-1).role === 'tool' ? { text: 'Read' } : { id: 't', name: 'read', input: {} },
      ],
      usage: [],
    });
    const tools = { read: () => ({ text: 'x'.repeat(length) }) };
    const { ask } = await openStore({ respond: compatible(model.url, limits), tools, ...options });
    expect((await ask()).content).toBe('Read');
    const { content } = model.requests[1].messages.at(-1);
    expect([
      content.length <= most,
      content.length > most / 2,
      /(was|were) cut/.test(content),
    ]).toEqual([true, true, true]);
  },
);

test.each([
  ['is false', false],
  ['fails', () => Promise.reject(new Error('No'))],
])('when summarize %s, old turns are left out, and the place is marked', async (_, summarize) => {
  vi.spyOn(console, 'warn').mockImplementation(() => {});
  const model = await startSmallModel();
  const { ask, chat, state } = await openStore({ respond: compatible(model.url), summarize });
  await chat.addMessages({ convId: 'c', messages: turns(8) });
  expect((await ask('And?')).status).toBeUndefined();
  expect(state().messages.flatMap(({ $summary }) => $summary ?? [])).toEqual(['']);
  expect(model.requests.at(-1).messages[0].content).toMatch(/^\[Earlier turns are left out/);
});

test('an outage leaves no mark, and turns that were left out are summarised later', async () => {
  vi.spyOn(console, 'warn').mockImplementation(() => {});
  const model = await startSmallModel();
  const { answer } = model;
  const { ask, chat, state } = await openStore({
    respond: compatible(model.url),
    contextTokens: 900,
  });
  const marks = () => state().messages.flatMap(({ $summary }) => $summary ?? []);
  await chat.addMessages({ convId: 'c', messages: turns(12) });
  model.answer = () => refusal(503, 'Down');
  expect([(await ask('And?')).status, marks()]).toEqual(['failed', []]);
  model.answer = (request) =>
    isSummaryRequest(request) ? refusal(503, 'Down') : { ...saying('Yes'), usage: [] };
  expect([(await ask('And?')).status, marks()]).toEqual([undefined, ['']]);
  model.answer = answer;
  await chat.addMessages({ convId: 'c', messages: turns(2, 900) });
  await ask('And?');
  expect([marks().length, factsIn(marks()[0])[1]]).toEqual([1, 'fact1']);
});

test('a respond that uses no converter is never asked for a summary', async () => {
  const respond = vi.fn(() =>
    Promise.reject(new Error('prompt is too long: 9 tokens > 5 maximum')),
  );
  const { ask, chat } = await openStore({ respond, contextTokens: 100 });
  await chat.addMessages({ convId: 'c', messages: turns(8) });
  expect([(await ask()).status, respond.mock.calls.length]).toEqual(['failed', 1]);
});

test('a stored system message is answered on AI SDK 7, whether or not the app allows one', async () => {
  const model = await startSmallModel();
  const respond = async (context) =>
    v7.streamText({
      model: createOpenAI({ baseURL: `${model.url}/v1`, apiKey: 'k' }).chat('m'),
      messages: await v7.convertToModelMessages(await toUIMessages(context)),
      onError() {},
    });
  const { ask, chat } = await openStore({ respond });
  await chat.addMessage({ convId: 'c', message: { role: 'system', content: 'fact1' } });
  expect((await ask()).content).toBe('Seen 1.');
});

test.each([[{ contextTokens: 0 }], [{ summarize: 'yes' }], [{ resume: {} }]])(
  '%j is refused by name',
  async (options) => {
    await expect(openStore(options)).rejects.toThrow(Object.keys(options)[0]);
  },
);
