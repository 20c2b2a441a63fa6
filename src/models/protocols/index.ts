// Tells the protocols apart by the shape of an event.
import { isRecord } from '../../base/arguments.js';
import type { AnswerWriter, Translator } from '../reading/AnswerWriter.js';
import { isChunkType } from '../reading/ChunkReducer.js';
import { string, type Fields } from '../../base/fields.js';
import { readAnthropic } from './anthropic.js';
import { readChatCompletions } from './chatCompletions.js';
import { readOllama } from './ollama.js';
import { readResponses } from './responses.js';

/** The translator for a provider's event, or for its whole answer. */
export function providerOf(event: Fields): ((out: AnswerWriter) => Translator) | undefined {
  const type = string(event.type);
  if (type.startsWith('response.') || event.object === 'response') return readResponses;
  const isMessage = type === 'message' && event.role === 'assistant' && 'stop_reason' in event;
  if (isMessage || /^(message|content_block)_(start|delta|stop)$/.test(type)) return readAnthropic;
  if (type) return undefined;
  if (Array.isArray(event.choices) && event.choices.every(isChoice)) return readChatCompletions;
  const isOllama = typeof event.done === 'boolean' && (isRecord(event.message) || 'model' in event);
  return isOllama ? readOllama : undefined;
}

const isChoice = (choice: unknown) =>
  isRecord(choice) && ('delta' in choice || isRecord(choice.message) || 'finish_reason' in choice);

/** Whether this is an error in the form that one of the protocols gives it. */
export const isError = (event: Fields): boolean =>
  event.type === 'error' || (!event.type && !!event.error && event.object !== 'response');

/** Whether JSON that came over the wire belongs to one of the protocols. */
export const isEvent = (value: unknown): value is Fields =>
  isRecord(value) && (!!providerOf(value) || isError(value) || isChunkType(string(value.type)));
