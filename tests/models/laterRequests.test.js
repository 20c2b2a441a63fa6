// What goes back to each provider, beside what the AI SDK's package for that provider sends.
import { createAnthropic } from '@ai-sdk/anthropic';
import { createDeepSeek } from '@ai-sdk/deepseek';
import { createGroq } from '@ai-sdk/groq';
import { createMistral } from '@ai-sdk/mistral';
import { createOpenAI } from '@ai-sdk/openai';
import { generateText } from 'ai';
import {
  openAiCompatible,
  toAnthropicMessages,
  toOpenAiInput,
  toOpenAiMessages,
} from 'cubbyfs/models';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { pdfOf } from '../support/documents.js';
import { encode, refusal, saying, startModel } from '../support/modelServer.js';
import { openStore, stored, yielding } from '../support/replies.js';

afterEach(() => vi.unstubAllGlobals());

/** A `fetch` that reaches nothing. It gives these answers in turn, and keeps the requests. */
function scripted(...answers) {
  const fetch = async (url, { body }) => {
    if (!body) return new Response('', { status: 404 });
    fetch.requests.push(JSON.parse(body));
    return Response.json(
      answers.shift() ??
        encode(
          new URL(url).pathname.replace(/.*(\/chat\/|\/messages|\/responses)/, '/v1$1'),
          saying('Yes'),
        ).whole,
    );
  };
  return Object.assign(fetch, { requests: [] });
}

/** Our second request, after the provider has given `answers` to the first question. */
async function oursAfter(answers, convert) {
  let request;
  const waiting = [...answers];
  const respond = async (context) => ((request = await convert(context)), waiting.shift() ?? 'Yes');
  const { ask } = await openStore({ respond, tools: { look: () => 'found' } });
  await ask('First');
  await ask('Second');
  return request;
}

async function theirsAfter(answers, modelFor, options) {
  const fetch = scripted(...answers);
  const look = { inputSchema: (await import('zod')).z.object({}), execute: () => 'found' };
  const call = {
    model: modelFor({ apiKey: 'k', fetch }),
    stopWhen: () => false,
    ...options,
    tools: { look, ...options?.tools },
  };
  const first = { role: 'user', content: 'First' };
  const { response } = await generateText({ ...call, messages: [first] });
  await generateText({
    ...call,
    messages: [first, ...response.messages, { role: 'user', content: 'Second' }],
  });
  return fetch.requests.at(-1);
}

const completion = (model, ...blocks) => ({
  ...encode('/v1/chat/completions', { blocks }).whole,
  model,
});
const LOOK = { id: 'call_00_abc', name: 'look', input: {} };
const withCall = (model) => [
  completion(model, { reasoning: 'hm' }, LOOK),
  completion(model, { reasoning: 'so' }, { text: 'Found' }),
];
const withoutNull = (messages) =>
  messages.map((each) => ({ ...each, content: each.content ?? '' }));

test('DeepSeek gets reasoning_content on every message of the assistant', async () => {
  const model = 'deepseek-v4-pro';
  const theirs = await theirsAfter(withCall(model), (options) => createDeepSeek(options)(model));
  expect(theirs.messages.map((each) => each.reasoning_content)).toEqual([
    undefined,
    'hm',
    undefined,
    'so',
    undefined,
  ]);
  expect(withoutNull(await oursAfter(withCall(model), toOpenAiMessages))).toEqual(theirs.messages);
});

test('Groq and Mistral get calls and results as their packages send them', async () => {
  const answers = [
    completion('m', { ...LOOK, id: 'abcDEF123' }),
    completion('m', { text: 'Found' }),
  ];
  const flat = (messages) =>
    withoutNull(messages).map((each) => ({
      ...each,
      content: each.content[0]?.text ?? each.content,
    }));
  for (const [provider, create] of [
    ['groq', createGroq],
    ['mistral', createMistral],
  ]) {
    const theirs = await theirsAfter(answers, (options) => create(options)('m'));
    expect(
      flat(await oursAfter(answers, (context) => toOpenAiMessages(context, { provider }))),
    ).toEqual(flat(theirs.messages));
  }
});

const message = (id, text, phase) => ({
  type: 'message',
  id,
  role: 'assistant',
  status: 'completed',
  phase,
  content: [{ type: 'output_text', text, annotations: [] }],
});
const reasoning = (id) => ({
  type: 'reasoning',
  id,
  encrypted_content: `secret of ${id}`,
  summary: [],
});
const responseOf = (...output) => ({
  ...encode('/v1/responses', { blocks: [] }).whole,
  output,
});

test("OpenAI's items go back in their order, with their ids, phases and searches", async () => {
  const search = {
    type: 'web_search_call',
    id: 'ws_1',
    status: 'completed',
    action: { type: 'search', query: 'tea' },
  };
  const items = [
    reasoning('rs_1'),
    message('msg_1', 'Looking', 'commentary'),
    search,
    reasoning('rs_2'),
    message('msg_2', 'Found', 'final_answer'),
  ];
  const ours = (await oursAfter([responseOf(...items)], toOpenAiInput)).slice(1, -1);
  expect(ours).toEqual(items);
  const theirs = await theirsAfter(
    [responseOf(...items)],
    (options) => createOpenAI(options)('gpt-5'),
    {
      tools: { web_search: createOpenAI({ apiKey: 'k' }).tools.webSearch() },
      providerOptions: { openai: { store: false } },
    },
  );
  expect(ours).toMatchObject(theirs.input.slice(1, -1));
});

test('items whose reasoning cannot go back lose their ids, since OpenAI would refuse them', async () => {
  const items = [
    { ...reasoning('rs_1'), encrypted_content: null },
    message('msg_1', 'Found', 'final_answer'),
  ];
  expect((await oursAfter([responseOf(...items)], toOpenAiInput))[1]).toEqual({
    role: 'assistant',
    content: 'Found',
    phase: 'final_answer',
  });
});

const anthropicOf = (stop_reason, ...content) => ({
  ...encode('/v1/messages', { blocks: [] }).whole,
  content,
  stop_reason,
});
const search = (id) => ({
  type: 'server_tool_use',
  id,
  name: 'web_search',
  input: { query: 'tea' },
});
const found = (tool_use_id) => ({
  type: 'web_search_tool_result',
  tool_use_id,
  content: [
    {
      type: 'web_search_result',
      url: 'https://example.com/',
      title: 'Tea',
      encrypted_content: 'x',
      page_age: null,
    },
  ],
});
const citation = {
  type: 'web_search_result_location',
  url: 'https://example.com/',
  title: 'Tea',
  cited_text: 'hot',
  encrypted_index: 'i',
};
const BLOCKS = [
  { type: 'compaction', content: 'So far' },
  { type: 'thinking', thinking: 'hm', signature: 'signed' },
  search('s1'),
  found('s1'),
  { type: 'mcp_tool_use', id: 'm1', name: 'echo', server_name: 'tools', input: { say: 1 } },
  {
    type: 'mcp_tool_result',
    tool_use_id: 'm1',
    is_error: false,
    content: [{ type: 'text', text: '1' }],
  },
  { type: 'text', text: 'Tea is hot.', citations: [citation] },
];

test("Anthropic's citations, MCP and compaction blocks go back as they came", async () => {
  const answer = anthropicOf('end_turn', ...BLOCKS);
  const ours = (await oursAfter([answer], toAnthropicMessages)).messages[1].content;
  expect(ours).toEqual(BLOCKS);
  const theirs = await theirsAfter(
    [answer],
    (options) => createAnthropic(options)('claude-sonnet-4-5'),
    {
      tools: { web_search: createAnthropic({ apiKey: 'k' }).tools.webSearch_20250305() },
    },
  );
  expect(ours).toMatchObject(theirs.messages[1].content);
});

test('a compaction block that is streamed is stored whole', async () => {
  const { parts } = await stored(
    yielding([
      {
        type: 'content_block_start',
        index: 0,
        content_block: { type: 'compaction', content: null },
      },
      {
        type: 'content_block_delta',
        index: 0,
        delta: { type: 'compaction_delta', content: 'So far' },
      },
      { type: 'content_block_stop', index: 0 },
      { type: 'message_stop' },
    ]),
  );
  expect(parts).toEqual([{ type: 'data-anthropic', data: BLOCKS[0] }]);
});

test('a turn that Anthropic paused with no text is continued from its calls, whose results keep their places', async () => {
  const paused = [search('s1'), search('s2'), found('s1')];
  const rest = [found('s2'), { type: 'text', text: 'Found' }];
  const answers = [anthropicOf('pause_turn', ...paused), anthropicOf('end_turn', ...rest), 'Yes'];
  const requests = [];
  const respond = async (context) => (
    requests.push(await toAnthropicMessages(context)),
    answers.shift()
  );
  const { ask, state } = await openStore({ respond });
  await state().continueReply((await ask()).id);
  expect(requests[1].messages.slice(1)).toEqual([{ role: 'assistant', content: paused }]);
  await ask();
  expect(requests[2].messages[1].content).toEqual([...paused, ...rest]);
});

/** A reply of another provider, with every field that one of them adds, which stops after a call. */
async function switchTo(baseUrl, model, question = 'Next') {
  const earlier = completion('earlier-model', { reasoning: 'hm' }, LOOK);
  const [{ message: said }] = earlier.choices;
  said.reasoning_details = [{ type: 'reasoning.encrypted', data: 'signed' }];
  if (!model.startsWith('gemini'))
    said.tool_calls[0].extra_content = { google: { thought_signature: 'signed' } };
  const fetch = scripted();
  vi.stubGlobal('fetch', fetch);
  const respond = vi.fn(openAiCompatible({ baseUrl, model })).mockImplementationOnce(() => earlier);
  const { ask, state } = await openStore({ respond, tools: { look: () => 'found' }, maxSteps: 1 });
  const { id } = await ask();
  await (question ? ask(question) : state().continueReply(id));
  return fetch.requests.at(-1);
}

test.each([
  ['https://api.groq.com/openai/v1', 'llama-3.3-70b-versatile'],
  ['https://api.mistral.ai/v1', 'mistral-large-latest'],
  ['https://api.openai.com/v1', 'gpt-5'],
  ['https://openrouter.ai/api/v1', 'another/model'],
  ['http://localhost/v1', 'qwen3'],
])('%s gets no field of an earlier provider', async (baseUrl, model) => {
  const text = JSON.stringify(await switchTo(baseUrl, model));
  expect([/reasoning|extra_content/.test(text), text.includes('found')]).toEqual([false, true]);
});

test('Mistral gets short ids, its own PDF part, no stream_options, and no question straight after a result', async () => {
  const $attachments = [new File([pdfOf(['Text'])], 'a.pdf')];
  const { messages, stream_options } = await switchTo('https://api.mistral.ai/v1', 'any', {
    content: 'Read',
    $attachments,
  });
  const [{ id }] = messages[1].tool_calls;
  expect([id, stream_options]).toEqual([expect.stringMatching(/^[a-z\d]{9}$/i), undefined]);
  expect(messages.slice(2)).toMatchObject([
    { role: 'tool', tool_call_id: id },
    { role: 'assistant' },
    {
      content: [
        {
          type: 'document_url',
          document_url: expect.stringMatching(/^data:application\/pdf;base64,/),
        },
        { text: 'Read' },
      ],
    },
  ]);
});

test("Gemini gets its placeholder signature on another model's call, in mid-turn", async () => {
  const { messages } = await switchTo(
    'https://generativelanguage.googleapis.com/v1beta/openai/',
    'gemini-3-pro',
    '',
  );
  expect(messages[1].tool_calls[0].extra_content).toEqual({
    google: { thought_signature: 'skip_thought_signature_validator' },
  });
});

test.each([
  ["property 'reasoning_content' is unsupported", (text) => !text.includes('reasoning_content')],
  [
    'Tool call id was call_00_abc but must be a-z, A-Z, 0-9, with a length of 9.',
    (text) => !text.includes('call_00'),
  ],
  [
    'Function call is missing a thought_signature in functionCall parts.',
    (text) => text.includes('skip_thought'),
  ],
])('behind a route, the objection "%s" is met once and for all', async (reason, isAccepted) => {
  const model = await startModel();
  onTestFinished(() => model.close());
  model.answer = (request) =>
    isAccepted(JSON.stringify(request)) ? saying('Yes') : refusal(400, reason);
  const respond = async (context) =>
    fetch(`${model.url}/v1/chat/completions`, {
      method: 'POST',
      body: JSON.stringify({ messages: await toOpenAiMessages(context) }),
    });
  const { ask, chat } = await openStore({ respond });
  const { id, parentId, ...earlier } = await stored(
    completion('earlier-model', { reasoning: 'hm' }, LOOK),
  );
  await chat.addMessages({ convId: 'c', messages: [{ content: 'First' }, earlier] });
  expect([(await ask()).content, (await ask()).content, model.requests.length]).toEqual([
    'Yes',
    'Yes',
    3,
  ]);
});
