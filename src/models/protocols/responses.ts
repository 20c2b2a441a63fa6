// OpenAI's Responses. An answer is a list of items, each of which arrives in deltas and then whole.
import { reasonOf } from '../reading/outcome.js';
import { callIdOf, type AnswerWriter, type Translator } from '../reading/AnswerWriter.js';
import { record, records, string, type Fields } from '../../base/fields.js';

const REASONS_CUT_SHORT: Fields = { max_output_tokens: 'length', content_filter: 'content-filter' };

export function readResponses(out: AnswerWriter): Translator {
  // Items are known by their index in the output, since some servers change their ids on the way.
  const streamed = new Set<unknown>();
  const ended = new Set<unknown>();
  const callIds = new Map<unknown, string>();
  let paragraph = '';

  /** An item's summaries are paragraphs of one part, which holds the item's id and signature. */
  function writeReasoning(index: unknown, place: string, text: unknown) {
    if (!string(text)) return;
    out.write(
      'reasoning',
      (streamed.has(index) && place !== paragraph ? '\n\n' : '') + string(text),
    );
    streamed.add(index);
    paragraph = place;
  }

  function endItem(index: unknown, item: Fields) {
    if (ended.has(index)) return;
    ended.add(index);
    const { type, id: itemId, status, ...rest } = item;
    const wasStreamed = streamed.has(index);
    if (type === 'message') {
      for (const { text, refusal, annotations } of records(item.content)) {
        if (!wasStreamed) out.text(text ?? refusal);
        for (const { url, title } of records(annotations)) out.addSource(url, title);
      }
      const hasText = records(item.content).some(({ text, refusal }) => text ?? refusal);
      if (itemId && hasText)
        out.write('text', '', { openai: { itemId, phase: item.phase ?? undefined } });
    } else if (type === 'reasoning') {
      const texts = wasStreamed ? [] : [...records(item.summary), ...records(item.content)];
      texts.forEach(({ text }, at) => writeReasoning(index, String(at), text));
      const reasoningEncryptedContent = item.encrypted_content ?? undefined;
      out.write('reasoning', '', { openai: { itemId, reasoningEncryptedContent } });
    } else if (type === 'function_call' || type === 'custom_tool_call') {
      const toolCallId = callIds.get(index) ?? callIdOf(item.call_id);
      const call = {
        toolCallId,
        toolName: string(item.name),
        providerMetadata: { openai: { itemId } },
      };
      out.endCall(call, type === 'function_call' ? item.arguments : JSON.stringify(item.input));
    } else if (type === 'image_generation_call' && item.result) {
      const mediaType = `image/${string(item.output_format) || 'png'}`;
      out.add({ type: 'file', mediaType, url: `data:${mediaType};base64,${string(item.result)}` });
    } else if (string(type).endsWith('_call') && !item.call_id) {
      const toolCallId = callIdOf(itemId);
      const toolName = string(type).slice(0, -'_call'.length);
      const providerMetadata = { openai: { itemId } };
      out.endCall(
        { toolCallId, toolName, providerExecuted: true, providerMetadata },
        record(item.action),
      );
      out.add({ type: 'tool-output-available', toolCallId, output: { status, ...rest } });
    } else out.add({ type: 'data-openai', data: item });
    out.endPart();
  }

  function endResponse({ output, model, usage, status, error, incomplete_details }: Fields) {
    records(output).forEach((item, index) => endItem(index, item));
    if (status === 'failed' || error) throw new Error(reasonOf(error ?? 'The response failed.'));
    const { input_tokens: inputTokens, output_tokens: outputTokens } = record(usage);
    const isWhole = status === 'completed' || status === undefined;
    const finishReason = isWhole
      ? 'stop'
      : REASONS_CUT_SHORT[string(record(incomplete_details).reason)];
    out.report({ model, inputTokens, outputTokens, finishReason });
    return isWhole || status === 'incomplete';
  }

  return {
    read(event) {
      if (event.object === 'response') return endResponse(event);
      const { output_index: index, delta } = event;
      const item = record(event.item);
      switch (string(event.type).slice('response.'.length)) {
        case 'created':
          return out.report({ model: record(event.response).model });
        case 'output_text.delta':
        case 'refusal.delta':
          streamed.add(index);
          return out.text(delta);
        case 'reasoning_summary_text.delta':
        case 'reasoning_text.delta':
          return writeReasoning(index, [event.summary_index, event.content_index].join(), delta);
        case 'output_item.added':
          if (item.type !== 'function_call') return;
          callIds.set(index, callIdOf(item.call_id));
          return out.startCall({
            toolCallId: callIds.get(index) ?? '',
            toolName: string(item.name),
          });
        case 'function_call_arguments.delta':
          return out.addInput(callIds.get(index) ?? '', delta);
        case 'output_item.done':
          return endItem(index, item);
        case 'completed':
        case 'incomplete':
        case 'failed':
          return endResponse(record(event.response));
      }
    },
  };
}
