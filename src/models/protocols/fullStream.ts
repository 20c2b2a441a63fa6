// The AI SDK's full stream. It shares many of its types with the UI chunks, under other field names.
import { reasonOf } from '../reading/outcome.js';
import type { Chunk, Report } from '../reading/ChunkReducer.js';
import { record, string } from '../../base/fields.js';

/** The UI chunk for a part of a full stream. Anything else is given back as it is. */
export function toUiChunk(part: Chunk): Chunk {
  const { type, id, providerMetadata } = part;
  const toolCallId = part.toolCallId ?? id;
  const hasCall = typeof toolCallId === 'string' && part.state === undefined;
  if (hasCall && type === 'tool-input-start') return { ...part, toolCallId };
  if (hasCall && type === 'tool-input-delta')
    return { type, toolCallId, inputTextDelta: part.inputTextDelta ?? part.delta };
  if (hasCall && type === 'tool-call') {
    if (!part.invalid) return { ...part, toolCallId, type: 'tool-input-available' };
    return { ...part, type: 'tool-input-error', errorText: reasonOf(part.error) };
  }
  if (hasCall && type === 'tool-result')
    return { ...part, toolCallId, type: 'tool-output-available', output: part.output ?? null };
  if (hasCall && type === 'tool-error')
    return { ...part, type: 'tool-output-error', errorText: reasonOf(part.error) };
  if (type === 'tool-approval-request' && part.toolCall)
    return { ...part, toolCallId: record(part.toolCall).toolCallId };
  const { mediaType, base64 } = record(part.file);
  if ((type === 'file' || type === 'reasoning-file') && base64 !== undefined) {
    const url = `data:${string(mediaType)};base64,${string(base64)}`;
    return { type, mediaType, url, providerMetadata };
  }
  if (type === 'source' && part.sourceType) {
    const { sourceType, id: sourceId, ...fields } = part;
    return { ...fields, type: `source-${string(sourceType)}`, sourceId };
  }
  return part;
}

/** The model and the usage, which only a full stream gives. */
export function reportOf({ type, response, totalUsage }: Chunk): Report | undefined {
  if (type === 'finish-step') return { model: record(response).modelId };
  const { inputTokens, outputTokens } = record(totalUsage);
  return type === 'finish' ? { inputTokens, outputTokens } : undefined;
}
