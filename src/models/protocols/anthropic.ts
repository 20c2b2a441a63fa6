// Anthropic's Messages. Signatures are kept under the names that the AI SDK gives them.
import {
  callIdOf,
  type AnswerWriter,
  type CallDetails,
  type Translator,
} from '../reading/AnswerWriter.js';
import { number, record, records, string, type Fields } from '../../base/fields.js';

const FINISH_REASONS: Fields = {
  end_turn: 'stop',
  stop_sequence: 'stop',
  tool_use: 'tool-calls',
  refusal: 'content-filter',
  max_tokens: 'length',
  model_context_window_exceeded: 'length',
  // The model paused a long turn. Like one that ran out of room, it can be continued.
  pause_turn: 'length',
};

export function readAnthropic(out: AnswerWriter): Translator {
  const calls = new Map<unknown, { call: CallDetails; input: unknown; text: string }>();
  const tokens: Record<string, number> = {};
  /** Blocks that have no part of their own kind, such as `compaction`, by index. */
  const others = new Map<unknown, Fields>();
  let citations: Fields[] = [];
  let lastId: unknown;

  function startBlock(index: unknown, block: Fields) {
    const type = string(block.type);
    const { caller } = block;
    const followsItsCall = block.tool_use_id === lastId;
    lastId = block.id;
    out.endPart();
    citations = records(block.citations);
    if (type === 'text') out.text(block.text);
    else if (type === 'thinking') {
      const { thinking, signature } = block;
      out.write('reasoning', thinking, signature ? { anthropic: { signature } } : undefined);
    } else if (type === 'redacted_thinking')
      out.write('reasoning', '', { anthropic: { redactedData: block.data } });
    else if (type.endsWith('tool_use')) {
      const call: CallDetails = { toolCallId: callIdOf(block.id), toolName: string(block.name) };
      if (type !== 'tool_use') {
        call.providerExecuted = true;
        call.providerMetadata = { anthropic: { type, serverName: block.server_name, caller } };
      } else if (caller) call.providerMetadata = { anthropic: { caller } };
      calls.set(index, { call, input: block.input, text: '' });
      out.startCall(call);
    } else if (block.tool_use_id) {
      const result = { toolCallId: block.tool_use_id, output: block.content ?? null };
      out.add({
        type: 'tool-output-available',
        ...result,
        providerMetadata: { anthropic: { type, caller, isError: block.is_error } },
      });
      // A result is stored in its call's part, so one that came later leaves a mark of its place.
      if (!followsItsCall)
        out.add({ type: 'data-anthropic', data: { resultOf: block.tool_use_id } });
    } else others.set(index, { ...block });
  }

  function readDelta(index: unknown, { type, ...delta }: Fields) {
    const other = others.get(index);
    if (other) return void Object.assign(other, delta);
    const { text, thinking, signature, citation, partial_json } = delta;
    const open = calls.get(index);
    out.text(text);
    out.write('reasoning', thinking, signature ? { anthropic: { signature } } : undefined);
    if (citation) citations.push(record(citation));
    if (!open) return;
    open.text += string(partial_json);
    out.addInput(open.call.toolCallId, partial_json);
  }

  function stopBlock(index: unknown) {
    const open = calls.get(index);
    if (others.has(index)) out.add({ type: 'data-anthropic', data: others.get(index) });
    if (open) out.endCall(open.call, open.text || open.input);
    if (citations.length) out.write('text', '', { anthropic: { citations } });
    for (const { url, title } of citations) out.addSource(url, title);
    citations = [];
    out.endPart();
  }

  function readTotals({ model, usage, stop_reason }: Fields) {
    for (const [name, count] of Object.entries(record(usage)))
      if (number(count) !== undefined) tokens[name] = count as number;
    const { input_tokens: uncached, output_tokens: outputTokens } = tokens;
    // Anthropic counts cached input apart, where the other providers include it.
    const cached =
      (tokens.cache_creation_input_tokens ?? 0) + (tokens.cache_read_input_tokens ?? 0);
    const inputTokens = uncached === undefined ? undefined : uncached + cached;
    out.report({
      model,
      inputTokens,
      outputTokens,
      finishReason: FINISH_REASONS[string(stop_reason)],
    });
  }

  return {
    read(event) {
      const { type, index } = event;
      if (type === 'content_block_start') startBlock(index, record(event.content_block));
      else if (type === 'content_block_delta') readDelta(index, record(event.delta));
      else if (type === 'content_block_stop') stopBlock(index);
      // The SDK's `messages.stream` goes on filling this message, so its content is not read.
      else if (type === 'message_start')
        readTotals({ ...record(event.message), stop_reason: null });
      else if (type === 'message_delta') readTotals({ ...record(event.delta), usage: event.usage });
      else if (type === 'message') {
        records(event.content).forEach((block, at) => (startBlock(at, block), stopBlock(at)));
        readTotals(event);
      }
      return type === 'message' || type === 'message_stop' || !!record(event.delta).stop_reason;
    },
  };
}
