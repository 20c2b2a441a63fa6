// `readUIMessageStream` of each version says what a stream adds up to.
import * as v6 from 'ai';
import * as v7 from 'ai7';
import { MockLanguageModelV3 } from 'ai/test';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { toUIMessages } from 'cubbyfs/models';
import { bodyOf, openStore, sse, stored, yielding } from '../support/replies.js';

globalThis.AI_SDK_LOG_WARNINGS = false;

async function oracle(sdk, stream) {
  let last;
  for await (const message of sdk.readUIMessageStream({ stream, terminateOnError: true }))
    last = message;
  return JSON.parse(JSON.stringify({ parts: last.parts, metadata: last.metadata }));
}

const providerMetadata = { anthropic: { signature: 'signed' } };
const spoken = (type, id) => [
  { type: `${type}-start`, id },
  { type: `${type}-delta`, id, delta: `${id} one` },
  { type: `${type}-delta`, id, delta: ' two', ...(type === 'reasoning' && { providerMetadata }) },
  { type: `${type}-end`, id },
];
const call = (toolCallId, fields, ...ends) => [
  { type: 'tool-input-start', toolCallId, toolName: 'look', ...fields },
  { type: 'tool-input-delta', toolCallId, inputTextDelta: '{"at":1}' },
  {
    type: 'tool-input-available',
    toolCallId,
    toolName: 'look',
    input: { at: 1 },
    providerMetadata,
    ...fields,
  },
  ...ends.map((end) => ({ toolCallId, ...end })),
];
const output = { type: 'tool-output-available', output: [1] };
const approval = { type: 'tool-approval-request', approvalId: 'ap' };

/** Runs of chunks whose own order is fixed. A step is some of them, shuffled into each other. */
const RUNS = [
  spoken('text', 'a'),
  spoken('text', 'b'),
  spoken('reasoning', 'a'),
  call('1', {}, { ...output, output: 'so far', preliminary: true }, output),
  call('2', { dynamic: true, title: 'Look' }, { ...output, dynamic: true, providerMetadata }),
  call('3', { providerExecuted: true }, { type: 'tool-output-error', errorText: 'no' }),
  call('4', {}, approval),
  call('5', {}, { ...approval, approvalId: 'other' }, { type: 'tool-output-denied' }),
  [
    {
      type: 'tool-input-error',
      toolCallId: '6',
      toolName: 'look',
      input: '{',
      errorText: 'bad',
      dynamic: true,
    },
  ],
  [1, 2].map((data) => ({ type: 'data-progress', id: 'p', data })),
  [
    { type: 'data-note', data: 'kept' },
    { type: 'data-note', data: 'gone', transient: true },
  ],
  [{ type: 'source-url', sourceId: 's', url: 'https://example.com/', title: 'Example' }],
  [{ type: 'file', mediaType: 'image/png', url: 'data:image/png;base64,AA==' }],
  [
    { a: { x: 1 }, list: [1] },
    { a: { y: 2 }, list: [2] },
  ].map((messageMetadata) => ({ type: 'message-metadata', messageMetadata })),
];

const steps = fc.record({
  runs: fc.subarray(RUNS),
  picks: fc.infiniteStream(fc.nat()),
  isRetried: fc.boolean(),
});

function chunksOf(plans, canReset) {
  const body = plans.flatMap(({ runs, picks, isRetried }) => {
    const left = runs.map((run) => [...run]);
    const chunks = [{ type: 'start-step' }];
    if (isRetried && canReset)
      chunks.push(...spoken('text', 'a').slice(0, 2), ...call('1', {}), { type: 'reset-step' });
    while (left.length) {
      const at = picks.next().value % left.length;
      chunks.push(left[at].shift());
      if (!left[at].length) left.splice(at, 1);
    }
    return [...chunks, { type: 'finish-step' }];
  });
  return [
    { type: 'start', messageMetadata: { started: true } },
    ...body,
    { type: 'finish', finishReason: 'stop', messageMetadata: { ended: true } },
  ];
}

const usage = { inputTokens: { total: 3 }, outputTokens: { total: 5 } };
const finish = (unified) => ({ type: 'finish', finishReason: { unified }, usage });
const toolCall = (toolCallId, toolName) => ({
  type: 'tool-call',
  toolCallId,
  toolName,
  input: '{}',
});

/** A model that gives each of `answers` in turn. */
function modelOf(...answers) {
  const start = { type: 'response-metadata', modelId: 'mock' };
  return new MockLanguageModelV3({
    doStream: async () => ({ stream: ReadableStream.from([start, ...answers.shift()]) }),
  });
}

describe.each([
  ['AI SDK 6', v6],
  ['AI SDK 7', v7],
])('%s', (_, sdk) => {
  test('generated chunks, as objects and as bytes, give what readUIMessageStream gives', async () => {
    const property = fc.asyncProperty(
      fc.array(steps, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 1, max: 300 }),
      async (plans, size) => {
        const chunks = chunksOf(plans, sdk === v7);
        const expected = await oracle(sdk, ReadableStream.from(structuredClone(chunks)));
        for (const source of [yielding(chunks), bodyOf(sse(...chunks, '[DONE]'), size)]) {
          const { parts, metadata, status } = await stored(source);
          expect({ parts, metadata, status }).toEqual(expected);
        }
      },
    );
    await fc.assert(property, { seed: 14, numRuns: 60 });
  });

  const run = () =>
    sdk.streamText({
      model: modelOf(
        [
          ...spoken('reasoning', 'r'),
          ...spoken('text', 'a'),
          toolCall('1', 'sum'),
          toolCall('2', 'broken'),
          finish('tool-calls'),
        ],
        [
          { type: 'source', sourceType: 'url', id: 's', url: 'https://example.com/' },
          { type: 'file', mediaType: 'image/png', data: 'AA==' },
          ...spoken('text', 'b'),
          finish('stop'),
        ],
      ),
      prompt: 'q',
      stopWhen: sdk.stepCountIs(2),
      tools: {
        sum: { inputSchema: z.object({}), execute: () => 3 },
        broken: { inputSchema: z.object({}), execute: () => Promise.reject(new Error('It broke')) },
      },
    });
  const uiOptions = { sendSources: true, onError: (error) => error.message };

  test.each([
    ['result', (result) => result],
    ['full stream', (result) => result.fullStream],
    ['UI message stream', (result) => result.toUIMessageStream(uiOptions)],
    ['Response', (result) => result.toUIMessageStreamResponse(uiOptions)],
  ])(
    "streamText's %s is stored whole, and a tool that throws does not end it",
    async (form, pick) => {
      const reply = await stored(pick(run()));
      expect(reply.parts).toEqual((await oracle(sdk, run().toUIMessageStream(uiOptions))).parts);
      expect([reply.content, reply.status, reply.$finishReason]).toEqual([
        'a one two\n\nb one two',
        undefined,
        'stop',
      ]);
      if (/result|full/.test(form))
        expect(reply).toMatchObject({
          $model: 'mock',
          $usage: { inputTokens: 6, outputTokens: 10 },
        });
    },
  );

  test("streamText's text stream is plain text", async () => {
    expect(await stored(run().textStream)).toMatchObject({ content: 'a one twob one two' });
  });

  test.each([true, false])(
    "a server's request for approval is answered through the history: %s",
    async (approved) => {
      let runs = 0;
      const model = modelOf(
        [toolCall('1', 'pay'), finish('tool-calls')],
        [...spoken('text', 'a'), finish('stop')],
      );
      const tools = {
        pay: { inputSchema: z.object({}), needsApproval: true, execute: () => ++runs },
      };
      const { ask, state } = await openStore({
        async respond(context) {
          const messages = await sdk.validateUIMessages({ messages: await toUIMessages(context) });
          return sdk
            .streamText({ model, tools, messages: await sdk.convertToModelMessages(messages) })
            .toUIMessageStreamResponse();
        },
      });
      const { id, parts } = await ask();
      expect(parts[1]).toMatchObject({ type: 'tool-pay', state: 'approval-requested' });
      await state().approveTool({ id, toolCallId: '1', approved });
      expect([state().messages.length, runs]).toEqual([2, Number(approved)]);
      expect(state().messages[1].parts).toMatchObject([
        { type: 'step-start' },
        { type: 'tool-pay', state: approved ? 'output-available' : 'output-denied' },
        { type: 'step-start' },
        { text: 'a one two' },
      ]);
    },
  );
});
