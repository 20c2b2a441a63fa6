// A scripted model on loopback. An answer is { blocks, finish, usage }, where a block is
// { text }, { reasoning, signature } or { id, name, input }, and each protocol has its own encoder.
import { serve } from './chromium.js';

export const MODEL = 'test-model';

/** Cuts text into tokens of up to five characters. */
const tokens = (text) => text.match(/[^]{1,5}/gu) ?? [];
const inputOf = ({ input }) => (typeof input === 'string' ? input : JSON.stringify(input));
const joined = (blocks, field) => blocks.map((block) => block[field] ?? '').join('');

function chatCompletions({ blocks, finish, usage: [prompt_tokens, completion_tokens] }) {
  const head = { id: 'c', created: 1, model: MODEL };
  const chunk = (delta, finish_reason = null) => ({
    ...head,
    object: 'chat.completion.chunk',
    choices: [{ index: 0, delta, finish_reason }],
  });
  const calls = blocks.filter(({ name }) => name);
  const finish_reason = finish === 'tool-calls' ? 'tool_calls' : finish;
  const usage = {
    prompt_tokens,
    completion_tokens,
    total_tokens: prompt_tokens + completion_tokens,
  };
  // The calls' arguments take turns, as they do when a model writes them in parallel.
  const pieces = calls
    .flatMap((call, index) => tokens(inputOf(call)).map((text, at) => ({ index, text, at })))
    .sort((a, b) => a.at - b.at);
  const toolCall = (call, text) => ({
    id: call.id,
    type: 'function',
    function: { name: call.name, arguments: text },
  });
  const message = {
    role: 'assistant',
    content: joined(blocks, 'text') || null,
    reasoning_content: joined(blocks, 'reasoning'),
    tool_calls: calls.map((call) => toolCall(call, inputOf(call))),
  };
  return {
    events: [
      chunk({ role: 'assistant', content: '' }),
      ...tokens(joined(blocks, 'reasoning')).map((reasoning_content) =>
        chunk({ reasoning_content }),
      ),
      ...tokens(joined(blocks, 'text')).map((content) => chunk({ content })),
      ...calls.map((call, index) => chunk({ tool_calls: [{ index, ...toolCall(call, '') }] })),
      ...pieces.map(({ index, text }) =>
        chunk({ tool_calls: [{ index, function: { arguments: text } }] }),
      ),
      chunk({}, finish_reason),
      { ...chunk({}), choices: [], usage },
      '[DONE]',
    ],
    whole: {
      ...head,
      object: 'chat.completion',
      choices: [{ index: 0, message, finish_reason }],
      usage,
    },
  };
}

function anthropic({ blocks, finish, usage: [input_tokens, output_tokens] }) {
  const stop_reason = { stop: 'end_turn', length: 'max_tokens', 'tool-calls': 'tool_use' }[finish];
  const head = { id: 'm', type: 'message', role: 'assistant', model: MODEL, stop_sequence: null };
  const encoded = blocks.map(({ text, reasoning, signature = 'sig', id, name, input }) => {
    if (name) {
      const deltas = tokens(inputOf({ input })).map((partial_json) => ({
        type: 'input_json_delta',
        partial_json,
      }));
      return [{ type: 'tool_use', id, name, input }, { input: {} }, deltas];
    }
    if (text)
      return [
        { type: 'text', text },
        { text: '' },
        tokens(text).map((each) => ({ type: 'text_delta', text: each })),
      ];
    const deltas = tokens(reasoning).map((thinking) => ({ type: 'thinking_delta', thinking }));
    return [
      { type: 'thinking', thinking: reasoning, signature },
      { thinking: '', signature: '' },
      [...deltas, { type: 'signature_delta', signature }],
    ];
  });
  return {
    events: [
      {
        type: 'message_start',
        message: {
          ...head,
          content: [],
          stop_reason: null,
          usage: { input_tokens, output_tokens: 1 },
        },
      },
      { type: 'ping' },
      ...encoded.flatMap(([block, empty, deltas], index) => [
        { type: 'content_block_start', index, content_block: { ...block, ...empty } },
        ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
        { type: 'content_block_stop', index },
      ]),
      {
        type: 'message_delta',
        delta: { stop_reason, stop_sequence: null },
        usage: { output_tokens },
      },
      { type: 'message_stop' },
    ],
    whole: {
      ...head,
      content: encoded.map(([block]) => block),
      stop_reason,
      usage: { input_tokens, output_tokens },
    },
    namesEvents: true,
  };
}

function responses({ blocks, finish, usage: [input_tokens, output_tokens] }) {
  const encoded = blocks.map(
    ({ text, reasoning, signature = 'sig', id: call_id, name, input }, index) => {
      const id = `item_${index}`;
      const deltas = (type, whole, place) =>
        tokens(whole).map((delta) => ({ type: `response.${type}.delta`, delta, ...place }));
      if (name) {
        const item = { type: 'function_call', id, call_id, name, arguments: inputOf({ input }) };
        return [item, { arguments: '' }, deltas('function_call_arguments', item.arguments)];
      }
      const part = text
        ? { type: 'output_text', text, annotations: [] }
        : { type: 'summary_text', text: reasoning };
      const place = text ? { content_index: 0 } : { summary_index: 0 };
      const added = {
        type: `response.${text ? 'content' : 'reasoning_summary'}_part.added`,
        part: { ...part, text: '' },
        ...place,
      };
      return text
        ? [
            { type: 'message', id, role: 'assistant', content: [part] },
            { content: [] },
            [added, ...deltas('output_text', text, place)],
          ]
        : [
            { type: 'reasoning', id, summary: [part], encrypted_content: signature },
            { summary: [] },
            [added, ...deltas('reasoning_summary_text', reasoning, place)],
          ];
    },
  );
  const isCut = finish === 'length';
  const whole = {
    id: 'r',
    object: 'response',
    created_at: 1,
    model: MODEL,
    status: isCut ? 'incomplete' : 'completed',
    error: null,
    incomplete_details: isCut ? { reason: 'max_output_tokens' } : null,
    output: encoded.map(([item]) => item),
    usage: { input_tokens, output_tokens },
  };
  return {
    events: [
      {
        type: 'response.created',
        response: { ...whole, status: 'in_progress', output: [], usage: null },
      },
      ...encoded.flatMap(([item, empty, deltas], output_index) => [
        { type: 'response.output_item.added', output_index, item: { ...item, ...empty } },
        ...deltas.map((delta) => ({ ...delta, output_index, item_id: item.id })),
        { type: 'response.output_item.done', output_index, item },
      ]),
      { type: `response.${whole.status}`, response: whole },
    ].map((event, sequence_number) => ({ ...event, sequence_number })),
    whole,
    namesEvents: true,
  };
}

function ollama({ blocks, finish, usage: [prompt_eval_count, eval_count] }) {
  const event = (fields) => ({
    model: MODEL,
    created_at: '2026-01-01T00:00:00Z',
    message: { role: 'assistant', content: '', ...fields },
    done: false,
  });
  const end = {
    done: true,
    done_reason: finish === 'length' ? 'length' : 'stop',
    prompt_eval_count,
    eval_count,
  };
  const tool_calls = blocks.flatMap(({ id, name, input }) =>
    name ? { id, function: { name, arguments: input } } : [],
  );
  const [thinking, content] = [joined(blocks, 'reasoning'), joined(blocks, 'text')];
  return {
    events: [
      ...tokens(thinking).map((each) => event({ thinking: each })),
      ...tokens(content).map((each) => event({ content: each })),
      ...tool_calls.map((call) => event({ tool_calls: [call] })),
      { ...event(), ...end },
    ],
    whole: { ...event({ thinking, content, tool_calls }), ...end },
    isLines: true,
  };
}

function uiChunks({ blocks, finish }) {
  const chunks = blocks.flatMap(
    ({ text, reasoning, id: toolCallId, name: toolName, input }, index) => {
      if (toolName) return { type: 'tool-input-available', toolCallId, toolName, input };
      const [type, id] = [text ? 'text' : 'reasoning', String(index)];
      return [
        { type: `${type}-start`, id },
        ...tokens(text ?? reasoning).map((delta) => ({ type: `${type}-delta`, id, delta })),
        { type: `${type}-end`, id },
      ];
    },
  );
  return {
    events: [
      { type: 'start' },
      { type: 'start-step' },
      ...chunks,
      { type: 'finish-step' },
      { type: 'finish', finishReason: finish },
      '[DONE]',
    ],
  };
}

/** Each protocol's encoder, by the path that its client asks for. */
export const PROTOCOLS = {
  '/v1/chat/completions': chatCompletions,
  '/v1/messages': anthropic,
  '/v1/responses': responses,
  '/api/chat': ollama,
  '/ui': uiChunks,
};

export function encode(path, { blocks, finish, usage = [11, 7] }) {
  finish ??= blocks.some(({ name }) => name) ? 'tool-calls' : 'stop';
  return PROTOCOLS[path]({ blocks, finish, usage });
}

/** The text of each event as it goes over the wire. */
export function frames({ events, namesEvents, isLines }, lineEnd = '\n') {
  return events.map((event) => {
    const data = typeof event === 'string' ? event : JSON.stringify(event);
    if (isLines) return data + lineEnd;
    return [...(namesEvents ? [`event: ${event.type}`] : []), `data: ${data}`, '', ''].join(
      lineEnd,
    );
  });
}

/**
 * `model.answer` gets each request's JSON, and gives an answer or a function that handles the
 * response itself. An answer may have `cut`, which splits the bytes, and `pauseAt` with `resume`.
 */
export async function startModel(files, { allowsCors = false } = {}) {
  const model = { requests: [], answer: () => ({ blocks: [{ text: 'Hello' }] }) };
  const handle = (path) => async (request, response) => {
    if (allowsCors) {
      response.setHeader('access-control-allow-origin', '*');
      response.setHeader('access-control-allow-headers', 'authorization, content-type');
      if (request.method === 'OPTIONS') return response.end();
    }
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    model.requests.push(Object.defineProperty(body, 'headers', { value: request.headers }));
    const answer = model.answer(body);
    if (typeof answer === 'function') return answer(response);
    const encoded = encode(path, answer);
    if (!body.stream && encoded.whole)
      return response
        .writeHead(200, { 'content-type': 'application/json' })
        .end(JSON.stringify(encoded.whole));
    response.writeHead(200, {
      'content-type': encoded.isLines ? 'application/x-ndjson' : 'text/event-stream',
    });
    const texts = frames(encoded, answer.lineEnd);
    for (const [at, piece] of (answer.cut?.(Buffer.from(texts.join(''))) ?? texts).entries()) {
      if (at === answer.pauseAt && (await answer.resume) === 'drop') return response.destroy();
      await new Promise((resolve) => response.write(piece, () => setImmediate(resolve)));
    }
    response.end();
  };
  const routes = Object.fromEntries(Object.keys(PROTOCOLS).map((path) => [path, handle(path)]));
  return Object.assign(model, await serve({ ...routes, ...files }));
}

/** An answer that refuses the request. */
export const refusal =
  (status, message, headers = {}) =>
  (response) =>
    response
      .writeHead(status, { 'content-type': 'application/json', ...headers })
      .end(JSON.stringify({ error: { message } }));

/** A route that gives this JSON. */
export const giving = (value) => (_, response) =>
  response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(value));

export const saying = (text) => ({ blocks: [{ text }] });
