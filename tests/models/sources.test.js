import { createChat, memoryFs } from 'cubbyfs/core';
import { expect, test, vi } from 'vitest';
import { manualSource, range } from '../support/chats.js';
import { encode, frames, PROTOCOLS } from '../support/modelServer.js';
import { bodyOf, sse, stored, yielding } from '../support/replies.js';

const chunk = (delta, finish_reason = null) => ({ choices: [{ index: 0, delta, finish_reason }] });
const answer = (...deltas) => yielding([...deltas.map((delta) => chunk(delta)), chunk({}, 'stop')]);
const respond = (body, type, status = 200) =>
  new Response(body, { status, headers: { 'content-type': type } });
const usage = { prompt_tokens: 1, completion_tokens: 2 };

test.each(Object.keys(PROTOCOLS))(
  '%s gives one message, whole or byte by byte, with any line end',
  async (path) => {
    const encoded = encode(path, { blocks: [{ reasoning: 'é天' }, { text: 'Hi 😀' }] });
    const read = async (text, size) => ({ ...(await stored(bodyOf(text, size))), ts: 0 });
    const whole = await read(frames(encoded).join(''), 1e6);
    expect([whole.content, whole.status]).toEqual(['Hi 😀', undefined]);
    const comment = encoded.isLines ? '' : ': OPENROUTER PROCESSING\r\n\r\n';
    expect(await read(`\uFEFF${comment}${frames(encoded, '\r\n').join(comment)}`, 1)).toEqual(
      whole,
    );
    expect(await read(frames(encoded).join('').trimEnd(), 7)).toEqual(whole);
    if (encoded.whole) expect(await read(JSON.stringify(encoded.whole, null, 2), 1)).toEqual(whole);
  },
);

test.each(Object.keys(PROTOCOLS))(
  '%s that ends at any byte is never a success without its text',
  async (path) => {
    const text = frames(encode(path, { blocks: [{ text: 'one two three' }] })).join('');
    for (let end = text.indexOf('\n') + 2; end < text.length; end += 13) {
      const { content, status } = await stored(bodyOf(text.slice(0, end), 1e6));
      expect('one two three'.startsWith(content)).toBe(true);
      if (status !== 'interrupted') expect([content, status]).toEqual(['one two three', undefined]);
    }
  },
);

test.each([
  ['in the last text chunk', [{ choices: [] }, { ...chunk({ content: 'Hi' }, 'stop'), usage }]],
  ['after it', [chunk({ content: 'Hi' }, 'stop'), { choices: [], usage }]],
])('usage is found %s', async (_, events) => {
  expect(await stored(bodyOf(sse(...events)))).toMatchObject({
    content: 'Hi',
    $usage: { inputTokens: 1, outputTokens: 2 },
  });
});

test.each(['reasoning_content', 'reasoning'])(
  '%s is one part, whatever is empty beside it',
  async (field) => {
    const empty = { content: '', tool_calls: [], [field]: '' };
    const { parts } = await stored(
      answer(
        { ...empty, [field]: 'a' },
        { ...empty, [field]: 'b', tool_calls: '' },
        { ...empty, content: 'c' },
        { ...empty, content: 'd' },
      ),
    );
    expect(parts).toMatchObject([
      { type: 'reasoning', text: 'ab' },
      { type: 'text', text: 'cd' },
    ]);
  },
);

test.each([
  ['<think>hm</think>Hi', ['hm', 'Hi']],
  ['\n<think>\na < b</think>\n\nHi <think>', ['a < b', 'Hi <think>']],
  ['<think>\n\n</think>\n\nHi', ['Hi']],
  ['<thin', ['<thin']],
  [' <b>Hi', [' <b>Hi']],
  ['<think>no end</th', ['no end</th']],
])("think tags in a provider's %j, cut anywhere", async (text, expected) => {
  for (const at of range(text.length)) {
    const { parts } = await stored(
      answer({ content: text.slice(0, at) }, { content: text.slice(at) }),
    );
    expect(parts.map((part) => part.text)).toEqual(expected);
  }
});

const fn = (name, text) => ({ function: { name, arguments: text } });

test.each([
  [
    'no index',
    [{ id: 'a', ...fn('f', '{"x"') }, fn(undefined, ':1}'), { id: 'b', ...fn('g', '{oops') }],
  ],
  ['no index and no id', [fn('f', '{"x":1}'), fn('g', '{oops')]],
  [
    'one index',
    [
      { index: 0, id: 'a', ...fn('f', '{"x":1}') },
      { index: 0, id: 'b', ...fn('g', '{oops') },
    ],
  ],
  [
    'one id',
    [
      { index: 0, id: 'a', ...fn('f', '{"x"') },
      { index: 1, id: 'a', ...fn('g', '{oops') },
      { index: 0, id: 'a', ...fn('', ':1}') },
    ],
  ],
])(
  'two calls with %s stay two, and bad arguments are an error of their call',
  async (_, deltas) => {
    const reply = await stored(answer(...deltas.map((delta) => ({ tool_calls: [delta] }))));
    expect(reply).toMatchObject({
      $finishReason: 'tool-calls',
      parts: [
        { type: 'tool-f', state: 'input-available', input: { x: 1 } },
        { type: 'tool-g', state: 'output-error', input: '{oops' },
      ],
    });
    expect(reply.parts[0].toolCallId).not.toBe(reply.parts[1].toolCallId);
  },
);

test.each([
  [
    '401 with JSON',
    () => respond('{"error":{"message":"Bad key"}}', 'application/json', 401),
    'The server answered 401: Bad key',
  ],
  [
    '500 with HTML',
    () =>
      respond('<html><head><title>Oops</title></head><body><h1>Bad gateway</h1>', 'text/html', 500),
    'The server answered 500: Oops. Bad gateway',
  ],
  ['a bare JSON error', () => bodyOf('{"error":"No such model"}'), 'No such model'],
  ['a page in place of an answer', () => respond('<!doctype html><html>', 'text/html'), /web page/],
  ['an empty answer', () => respond('', 'text/plain'), /empty/],
  [
    'JSON of no protocol',
    () => respond('{"answer":"Hi"}', 'application/json'),
    /no format that is known/,
  ],
  [
    'events of no protocol',
    () => respond(sse({ token: 'Hi' }), 'text/event-stream'),
    /no format that is known/,
  ],
  ['objects of no protocol', () => yielding([{ candidates: [] }]), /must be text, bytes, a part/],
  ['typed events of no protocol', () => yielding([{ type: 'content-delta' }]), /content-delta/],
  [
    'a plain object that is thrown',
    () => yielding([], { status: 500, error: { message: 'Down' } }),
    'Down',
  ],
])('%s fails the reply, and says why', async (_, source, reason) => {
  const { status, $error, content } = await stored(source());
  expect([status, content]).toEqual(['failed', '']);
  expect($error).toEqual(typeof reason === 'string' ? reason : expect.stringMatching(reason));
});

test.each([
  ['/v1/chat/completions', { error: { message: 'Overloaded' } }],
  ['/v1/messages', { type: 'error', error: { type: 'overloaded_error', message: 'Overloaded' } }],
  [
    '/v1/responses',
    { type: 'response.failed', response: { status: 'failed', error: { message: 'Overloaded' } } },
  ],
  ['/api/chat', { error: 'Overloaded' }],
  ['/ui', { type: 'error', errorText: 'Overloaded' }],
])('an error in mid-stream of %s keeps the text so far', async (path, error) => {
  const encoded = encode(path, { blocks: [{ text: 'word '.repeat(20) }] });
  const reply = await stored(
    bodyOf(frames({ ...encoded, events: [...encoded.events.slice(0, 8), error] }).join(''), 50),
  );
  expect(reply).toMatchObject({
    status: 'failed',
    $error: 'Overloaded',
    content: expect.stringMatching(/^(word )+$/),
  });
});

test('an abort chunk stops the reply', async () => {
  expect(await stored(yielding([{ type: 'start' }, 'Hi', { type: 'abort' }]))).toMatchObject({
    content: 'Hi',
    status: 'stopped',
  });
});

test.each([
  'data: is a word\n\nHi',
  ': )',
  'id',
  '{"name":"Ann"}\n{"name":"Bo"}',
  '{"id":1,\n"choices":["a"]}',
  '<think>hm</think>Hi',
  ' \n',
])('the plain text %j stays as it is, as a string and as bytes', async (text) => {
  for (const source of [yielding([text]), bodyOf(text), respond(text, 'text/plain')]) {
    const { content, parts, status } = await stored(source);
    expect([content, parts, status]).toEqual([text, undefined, undefined]);
  }
});

test('text on both sides of a call is two paragraphs', async () => {
  const call = { type: 'tool-input-available', toolCallId: 't', toolName: 'look', input: {} };
  expect((await stored(yielding(['Let me check.', call, '## Plan']))).content).toBe(
    'Let me check.\n\n## Plan',
  );
});

test("Anthropic's citations leave a sentence whole, and its own tools keep their results", async () => {
  const citation = {
    type: 'web_search_result_location',
    url: 'https://example.com/',
    title: 'Example',
  };
  const content = [
    { type: 'redacted_thinking', data: 'hidden' },
    { type: 'server_tool_use', id: 's', name: 'web_search', input: { query: 'q' } },
    { type: 'web_search_tool_result', tool_use_id: 's', content: [] },
    { type: 'text', text: 'It is ', citations: [citation] },
    { type: 'text', text: 'so.' },
  ];
  const usage = { input_tokens: 1, cache_read_input_tokens: 10, output_tokens: 2 };
  expect(
    await stored({ type: 'message', role: 'assistant', content, stop_reason: 'end_turn', usage }),
  ).toMatchObject({
    content: 'It is so.',
    $finishReason: 'stop',
    $usage: { inputTokens: 11, outputTokens: 2 },
    parts: [
      { providerMetadata: { anthropic: { redactedData: 'hidden' } } },
      { type: 'tool-web_search', state: 'output-available', providerExecuted: true },
      { providerMetadata: { anthropic: { citations: [citation] } } },
      { text: 'so.' },
      { type: 'source-url', url: citation.url },
    ],
  });
});

test('calls that release 0.1.0 named after a chunk are mended on reading', async () => {
  const chat = createChat({ fs: memoryFs() });
  const parts = [
    {
      type: 'tool-approval-request',
      toolCallId: '1',
      state: 'input-available',
      input: {},
      approvalId: 'a',
    },
    {
      type: 'tool-input-error',
      toolCallId: '2',
      toolName: 'look',
      state: 'input-streaming',
      errorText: 'bad',
    },
    {
      type: 'tool-output-denied',
      toolCallId: '3',
      state: 'input-available',
      input: {},
      approvalId: 'b',
    },
    { type: 'tool-pay', toolCallId: '4', state: 'input-available', input: {} },
    {
      type: 'tool-approval-request',
      approvalId: 'c',
      toolCall: { type: 'tool-call', toolCallId: '4', toolName: 'pay' },
    },
  ];
  await chat.addMessage({ convId: 'c', message: { role: 'assistant', parts } });
  expect((await chat.getLatestMessage('c')).parts).toMatchObject([
    { type: 'dynamic-tool', state: 'approval-requested', approval: { id: 'a' } },
    { type: 'tool-look', state: 'output-error', errorText: 'bad' },
    { type: 'dynamic-tool', state: 'output-denied', approval: { id: 'b', approved: false } },
    { type: 'tool-pay', state: 'approval-requested', approval: { id: 'c' } },
  ]);
});

test('a chat that follows a reply reads each byte of it once', async () => {
  const fs = memoryFs();
  const [writer, follower] = [createChat({ fs }), createChat({ fs })];
  const { source, push, end } = manualSource();
  const replying = writer.streamMessage({ convId: 'c', source });
  const reads = vi.spyOn(fs, 'readFile');
  push({ type: 'reasoning-start', id: 'r' });
  for (const n of range(8, 1)) {
    push({ type: 'reasoning-delta', id: 'r', delta: 'x'.repeat(10_000) });
    await expect
      .poll(async () => (await follower.getLatestMessage('c'))?.parts?.[0].text.length)
      .toBe(n * 10_000);
  }
  const ofReply = reads.mock.settledResults.filter((_, at) =>
    reads.mock.calls[at][0].includes('/replies/'),
  );
  expect(ofReply.reduce((sum, { value }) => sum + value.length, 0)).toBeLessThan(81_000);
  push({ type: 'reasoning-end', id: 'r' });
  end();
  expect(await replying).toEqual(await follower.getLatestMessage('c'));
});

test('the limit of 8 MB is on the reply, not on how often a part is replaced', async () => {
  const data = (n) => ({ type: 'data-draft', id: 'd', data: String(n).padEnd(100_000) });
  expect((await stored(yielding(range(120).map(data)))).status).toBeUndefined();
  expect(await stored(yielding(range(9).map(() => 'x'.repeat(1 << 20))))).toMatchObject({
    status: 'failed',
    $error: 'The reply passed 8 MB.',
  });
});
