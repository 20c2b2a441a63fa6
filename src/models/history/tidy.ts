// Brings stored messages, whoever wrote them, into one shape that every converter starts from.
import { hasResult, isCall, textOf, type Call } from '../message/parts.js';
import type { StoredMessage, StoredPart } from '../message/types.js';
import { record, records, string, tryJson } from '../../base/fields.js';
import { changingCalls } from '../tools/types.js';

export interface TidyMessage {
  id: string;
  role: 'system' | 'user' | 'assistant';
  metadata?: unknown;
  parts: StoredPart[];
  /** The model that wrote it. */
  model?: string | undefined;
}

/** The parts that the AI SDK knows. An app's own are left out. */
const KNOWN_PART =
  /^(text|reasoning|file|reasoning-file|source-url|source-document|step-start|steering-message|data-.*)$/;

const NO_RESULT = 'The call was not completed, and has no result.';

/** Every provider refuses a call with no result. Only the last message may hold a fresh approval. */
function withResult({ $running, $change, rawInput, ...call }: Call, isLast: boolean): Call[] {
  if (call.state === 'input-streaming') return [];
  // A call that the provider runs itself may be waiting for the next request, and has no result till then.
  if (call.providerExecuted && call.state === 'input-available' && isLast) return [call];
  const type = /^(tool-|dynamic-tool$)/.test(call.type)
    ? call.type
    : `tool-${string(call.toolName) || 'unknown'}`;
  const whole: Call = { ...call, type, input: call.input ?? rawInput ?? {} };
  const { approval, ...unapproved } = whole;
  if (call.state === 'output-denied')
    return [{ ...whole, approval: { id: call.toolCallId, ...approval, approved: false } }];
  if (call.state === 'approval-responded' && isLast) return [whole];
  if (approval?.approved === false) return [{ ...whole, state: 'output-denied' }];
  const kept = approval?.approved ? whole : unapproved;
  if (hasResult(call) && call.state !== 'output-available')
    return [{ ...kept, errorText: string(call.errorText) }];
  if (hasResult(call) || call.output !== undefined)
    return [{ ...kept, state: 'output-available', output: call.output ?? null }];
  return [{ ...kept, state: 'output-error', errorText: NO_RESULT }];
}

/** An import in OpenAI's format keeps calls in a field, and their results in messages of their own. */
function importedCalls(message: StoredMessage, later: StoredMessage[]): Call[] {
  return records(message.tool_calls).map(({ id, function: fn }) => ({
    type: `tool-${string(record(fn).name)}`,
    toolCallId: string(id),
    input: tryJson(string(record(fn).arguments)),
    output: later.find((each) => each.role === 'tool' && each.tool_call_id === id)?.content,
  }));
}

/** A model that believed its change to be there would go on from a text that is not. */
function withUndoNotes({ parts = [], $undone }: StoredMessage): StoredPart[] {
  if (!Array.isArray($undone)) return parts;
  const undone = changingCalls(parts).filter((_, index) => $undone.includes(index));
  return parts.map((part) =>
    undone.includes(part)
      ? { ...part, output: `${string(part.output)} The user has since undone this.` }
      : part,
  );
}

/** `later` gives the messages that follow this one. */
export function partsOf(
  message: StoredMessage,
  isLast: boolean,
  later: () => StoredMessage[],
): StoredPart[] {
  const { content, role } = message;
  const parts = withUndoNotes(message);
  const text: StoredPart[] = content && !textOf(parts) ? [{ type: 'text', text: content }] : [];
  const hasImported = Array.isArray(message.tool_calls) && !parts.some(isCall);
  const imported = hasImported ? importedCalls(message, later()) : [];
  // assistant-ui keeps here the passage that a question is about.
  const quote = string(record(record(record(message.metadata).custom).quote).text);
  const quoted: StoredPart[] = quote ? [{ type: 'text', text: quote.replace(/^/gm, '> ') }] : [];
  return [...quoted, ...parts, ...text, ...imported].flatMap((part): StoredPart[] => {
    const url = string(record(part.image_url).url);
    if (url)
      return [{ type: 'file', mediaType: /^data:([^;,]+)/.exec(url)?.[1] ?? 'image/jpeg', url }];
    if (isCall(part)) return role === 'user' ? [] : withResult(part, isLast);
    if (part.type === 'text') return string(part.text) ? [part] : [];
    if (part.type === 'reasoning') return [{ ...part, text: string(part.text) }];
    if (part.type === 'file' && !(part.url && part.mediaType)) return [];
    return KNOWN_PART.test(part.type) || (part.type === 'custom' && part.kind) ? [part] : [];
  });
}

export const saysSomething = (part: StoredPart): boolean =>
  isCall(part) ||
  part.type === 'file' ||
  part.type.startsWith('data-') ||
  (part.type === 'text' && !!string(part.text).trim());

/** Whether a part is, or carries, something that only the provider which wrote it understands. */
export const isProviderOwn = (part: StoredPart): boolean =>
  !!(part.providerMetadata ?? part.callProviderMetadata ?? part.providerExecuted) ||
  /^data-(anthropic|openai)$/.test(part.type);

/** The parts as any provider takes them. */
export const toPlain = (parts: StoredPart[]): StoredPart[] =>
  parts.flatMap(({ providerMetadata, callProviderMetadata, resultProviderMetadata, ...part }) =>
    part.type === 'reasoning' || isProviderOwn(part) ? [] : part,
  );
