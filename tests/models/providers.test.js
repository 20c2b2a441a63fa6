// The vendors' own packages read a scripted server, and their accumulators say what is right.
import Anthropic from '@anthropic-ai/sdk';
import fc from 'fast-check';
import { Ollama } from 'ollama';
import OpenAI from 'openai';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MODEL, startModel } from '../support/modelServer.js';
import { openStore, stored } from '../support/replies.js';

let model;
beforeAll(async () => (model = await startModel()));
afterAll(() => model.close());

const request = { model: MODEL, max_tokens: 99, messages: [{ role: 'user', content: 'q' }] };
const openAi = () => new OpenAI({ baseURL: `${model.url}/v1`, apiKey: 'k', maxRetries: 0 });
const anthropic = () => new Anthropic({ baseURL: model.url, apiKey: 'k', maxRetries: 0 });
const ollama = () => new Ollama({ host: model.url });
const post = (path, stream) =>
  fetch(model.url + path, { method: 'POST', body: JSON.stringify({ stream }) });
const texts = (items, field = 'text') => items.map((item) => item[field] ?? '').join('');

/** For each vendor: its path, the forms that its client gives, and its own reading of an answer. */
const VENDORS = {
  'Chat Completions': {
    path: '/v1/chat/completions',
    create: (stream) => openAi().chat.completions.create({ ...request, stream }),
    helper: () => openAi().chat.completions.stream(request),
    async oracle() {
      const { choices, usage, model } = await this.helper().finalChatCompletion();
      const { content, tool_calls = [] } = choices[0].message;
      const calls = tool_calls.map(({ id, function: fn }) => [
        id,
        fn.name,
        JSON.parse(fn.arguments),
      ]);
      return {
        model,
        text: content ?? '',
        calls,
        usage: [usage.prompt_tokens, usage.completion_tokens],
      };
    },
  },
  Responses: {
    path: '/v1/responses',
    create: (stream) => openAi().responses.create({ model: MODEL, input: 'q', stream }),
    helper: () => openAi().responses.stream({ model: MODEL, input: 'q' }),
    async oracle() {
      const { output, usage, model } = await this.helper().finalResponse();
      return {
        model,
        text: texts(output.flatMap((item) => item.content ?? [])),
        reasoning: texts(output.flatMap((item) => item.summary ?? [])),
        signatures: output.flatMap((item) => item.encrypted_content ?? []),
        calls: output.flatMap((item) =>
          item.call_id ? [[item.call_id, item.name, JSON.parse(item.arguments)]] : [],
        ),
        usage: [usage.input_tokens, usage.output_tokens],
      };
    },
  },
  Anthropic: {
    path: '/v1/messages',
    create: (stream) => anthropic().messages.create({ ...request, stream }),
    helper: () => anthropic().messages.stream(request),
    async oracle() {
      const { content, usage, model } = await this.helper().finalMessage();
      return {
        model,
        text: texts(content),
        reasoning: texts(content, 'thinking'),
        signatures: content.flatMap((block) => block.signature ?? []),
        calls: content.flatMap(({ id, name, input }) => (name ? [[id, name, input]] : [])),
        usage: [usage.input_tokens, usage.output_tokens],
      };
    },
  },
  Ollama: {
    path: '/api/chat',
    create: (stream) => ollama().chat({ ...request, stream }),
    // This package has no accumulator, so its whole answer stands in for one.
    async oracle() {
      const { message, model, prompt_eval_count, eval_count } = await this.create(false);
      const calls = message.tool_calls.map(({ id, function: fn }) => [id, fn.name, fn.arguments]);
      return {
        model,
        text: message.content,
        reasoning: message.thinking,
        calls,
        usage: [prompt_eval_count, eval_count],
      };
    },
  },
};

function digest({ parts = [], $model, $usage, $finishReason, status, $error }) {
  const ofType = (type) => parts.filter((part) => part.type === type);
  const signatureOf = ({ providerMetadata: { anthropic, openai } = {} }) =>
    anthropic?.signature ?? openai?.reasoningEncryptedContent ?? [];
  return {
    model: $model,
    text: texts(ofType('text')),
    reasoning: texts(ofType('reasoning')),
    signatures: ofType('reasoning').flatMap(signatureOf),
    calls: parts.flatMap(({ toolCallId, type, input, state }) =>
      state === 'input-available' ? [[toolCallId, type.slice(5), input]] : [],
    ),
    usage: [$usage?.inputTokens, $usage?.outputTokens],
    finish: $finishReason,
    problem: $error ?? status,
  };
}

const words = fc.string({
  unit: fc.constantFrom(...'ab <>\n"\\:{}é天😀'),
  minLength: 1,
  maxLength: 30,
});
const answers = fc
  .record({
    spoken: fc.array(
      fc.oneof(
        fc.record({ text: words }),
        fc.record({ reasoning: words, signature: fc.base64String({ minLength: 4 }) }),
      ),
      { minLength: 1, maxLength: 4 },
    ),
    inputs: fc.array(fc.record({ city: words, days: fc.nat() }), { maxLength: 3 }),
    usage: fc.tuple(fc.nat(), fc.nat()),
    isCut: fc.boolean(),
    lineEnd: fc.constantFrom('\n', '\r\n'),
    sizes: fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 4, maxLength: 8 }),
  })
  .map(({ spoken, inputs, isCut, sizes, ...rest }) => ({
    ...rest,
    blocks: [
      ...spoken,
      ...inputs.map((input, n) => ({ id: `call_${n}`, name: `tool${n}`, input })),
    ].map((block) => JSON.parse(JSON.stringify(block))),
    finish: inputs.length ? 'tool-calls' : isCut ? 'length' : 'stop',
    cut(bytes) {
      const pieces = [];
      for (let at = 0; at < bytes.length;)
        pieces.push(bytes.subarray(at, (at += sizes[pieces.length % sizes.length])));
      return pieces;
    },
  }));

describe.each(Object.entries(VENDORS))('%s', (_, vendor) => {
  const forms = {
    stream: () => vendor.create(true),
    'whole answer': () => vendor.create(false),
    ...(vendor.helper && { 'stream helper': vendor.helper }),
    Response: () => post(vendor.path, true),
    body: async () => (await post(vendor.path, true)).body,
    'whole Response': () => post(vendor.path, false),
    'whole body': async () => (await post(vendor.path, false)).body,
  };

  test("every form of a generated answer, cut at random bytes, equals the vendor's own reading", async () => {
    const property = fc.asyncProperty(answers, async (answer) => {
      model.answer = () => answer;
      const expected = {
        reasoning: texts(answer.blocks, 'reasoning'),
        ...(await vendor.oracle()),
        finish: answer.finish,
        problem: undefined,
      };
      for (const [form, open] of Object.entries(forms))
        expect(digest(await stored(await open())), form).toMatchObject(expected);
    });
    await fc.assert(property, { seed: 14, numRuns: 15 });
  });

  test.each(Object.keys(forms))('respond may return its %s', async (form) => {
    model.answer = () => ({ blocks: [{ reasoning: 'hm' }, { text: 'The answer' }] });
    const { ask } = await openStore({ respond: forms[form] });
    expect(await ask()).toMatchObject({ content: 'The answer', $finishReason: 'stop' });
  });

  const streamed = Object.keys(forms).filter((form) => !form.startsWith('whole'));

  test.each(streamed)(
    'a connection that drops in its %s leaves the text so far, interrupted',
    async (form) => {
      const resume = new Promise((resolve) => setTimeout(resolve, 100, 'drop'));
      model.answer = () => ({ blocks: [{ text: 'word '.repeat(20) }], pauseAt: 8, resume });
      const { ask } = await openStore({ respond: forms[form] });
      expect(await ask()).toMatchObject({
        status: 'interrupted',
        content: expect.stringMatching(/^(word )+$/),
      });
    },
  );

  test.each(streamed)("a 429 for its %s fails with the server's reason", async (form) => {
    const error =
      vendor.path === '/api/chat' ? 'Slow down' : { type: 'rate_limit', message: 'Slow down' };
    model.answer = () => (response) =>
      response
        .writeHead(429, { 'content-type': 'application/json' })
        .end(JSON.stringify({ error }));
    const { ask } = await openStore({ respond: forms[form] });
    expect(await ask()).toMatchObject({
      status: 'failed',
      $error: expect.stringContaining('Slow down'),
    });
  });
});
