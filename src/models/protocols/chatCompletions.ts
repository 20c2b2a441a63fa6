// OpenAI's Chat Completions, and the many servers that speak it with small differences.
import {
  callIdOf,
  type AnswerWriter,
  type CallDetails,
  type Translator,
} from '../reading/AnswerWriter.js';
import { number, record, records, string, type Fields } from '../../base/fields.js';

const FINISH_REASONS: Fields = {
  tool_calls: 'tool-calls',
  function_call: 'tool-calls',
  content_filter: 'content-filter',
  model_length: 'length',
  eos: 'stop',
};

interface OpenCall extends CallDetails {
  index: number | undefined;
  input: unknown;
  isStarted: boolean;
}

export function readChatCompletions(out: AnswerWriter): Translator {
  const calls: OpenCall[] = [];
  /** OpenRouter's signed reasoning, which the next request must hold. */
  const details: Fields[] = [];
  let hasReasoning = false;
  let finishReason: unknown;

  function readCall(delta: Fields, isWhole: boolean) {
    const { name, arguments: added } = record(delta.function ?? delta.custom);
    const [id, index] = [string(delta.id), number(delta.index)];
    // Some servers give no index, and some give every call the index 0 and an id of its own.
    let call = calls.findLast((each) => index === undefined || each.index === index);
    if (id && call?.toolCallId !== id && (index === undefined || name))
      call = calls.find((each) => each.toolCallId === id && index === undefined);
    if (isWhole || (!id && index === undefined && name)) call = undefined;
    if (!call) {
      const isTaken = calls.some((each) => each.toolCallId === id);
      call = {
        toolCallId: callIdOf(isTaken || id),
        toolName: '',
        index,
        input: '',
        isStarted: false,
      };
      calls.push(call);
    }
    call.toolName = string(name) || call.toolName;
    const thoughtSignature = record(record(delta.extra_content).google).thought_signature;
    if (thoughtSignature) call.providerMetadata = { google: { thoughtSignature } };
    if (call.toolName && !call.isStarted) {
      call.isStarted = true;
      out.startCall({ toolCallId: call.toolCallId, toolName: call.toolName });
    }
    call.input = typeof added === 'string' ? string(call.input) + added : (added ?? call.input);
    out.addInput(call.toolCallId, added);
  }

  function readDetail(detail: Fields) {
    const last = details.at(-1);
    const continues = last && last.type === detail.type && last.index === detail.index;
    if (!continues || detail.data) return void details.push({ ...detail });
    for (const [field, value] of Object.entries(detail)) {
      const isText = field === 'text' || field === 'summary';
      last[field] = isText ? string(last[field]) + string(value) : value || last[field];
    }
  }

  function readDelta(delta: Fields, isWhole: boolean) {
    const { content, reasoning_content: reasoning } = delta;
    // Servers that use this field want it back beside a tool call, and others refuse it.
    const isFirst = !hasReasoning && !!string(reasoning);
    hasReasoning ||= isFirst;
    const mark = isFirst ? { openaiCompatible: { field: 'reasoning_content' } } : undefined;
    out.write('reasoning', string(reasoning) || delta.reasoning, mark);
    records(delta.reasoning_details).forEach(readDetail);
    for (const { text, thinking } of records(content)) {
      for (const each of records(thinking)) out.write('reasoning', each.text);
      out.text(text);
    }
    out.text(content);
    out.text(delta.refusal);
    for (const { image_url } of records(delta.images)) {
      const url = string(record(image_url).url);
      out.add({ type: 'file', mediaType: /^data:([^;,]+)/.exec(url)?.[1] ?? 'image/png', url });
    }
    for (const { url_citation } of records(delta.annotations))
      out.addSource(record(url_citation).url, record(url_citation).title);
    for (const call of records(delta.tool_calls)) readCall(call, isWhole);
  }

  return {
    read(event) {
      const choice = records(event.choices).find(({ index }) => !index) ?? {};
      const isWhole = !choice.delta && !!choice.message;
      readDelta(record(choice.delta ?? choice.message), isWhole);
      out.text(choice.text);
      const usage = record(event.usage ?? record(event.x_groq).usage);
      const { prompt_tokens: inputTokens, completion_tokens: outputTokens } = usage;
      out.report({ model: event.model, inputTokens, outputTokens });
      finishReason = choice.finish_reason || finishReason;
      return isWhole || !!choice.finish_reason;
    },
    finish() {
      for (const [at, { index, input, isStarted, ...call }] of calls.entries()) {
        if (!at && details.length)
          call.providerMetadata = {
            ...call.providerMetadata,
            openrouter: { reasoning_details: details },
          };
        out.endCall(call, input);
      }
      out.report({ finishReason: FINISH_REASONS[string(finishReason)] ?? finishReason });
    },
  };
}
