import type { Context } from '../respond.js';
import { readHistory, type HistoryLimits } from './readHistory.js';

type CallState =
  | { state: 'output-available'; output: unknown }
  | { state: 'output-error'; errorText: string }
  | { state: 'output-denied'; approval: { id: string; approved: false } }
  | { state: 'approval-responded'; approval: { id: string; approved: boolean } };

type Part =
  | { type: 'text'; text: string }
  | { type: 'reasoning'; text: string }
  | { type: 'file'; mediaType: string; url: string; filename?: string }
  | { type: 'source-url'; sourceId: string; url: string; title?: string }
  | { type: 'step-start' }
  | { type: `data-${string}`; data: unknown }
  | ({ type: `tool-${string}`; toolCallId: string; input: unknown } & CallState);

/** A `UIMessage` of AI SDK 6 and 7. */
export interface ConvertedUIMessage {
  id: string;
  role: 'system' | 'user' | 'assistant';
  metadata?: unknown;
  parts: Part[];
}

/** The history for the AI SDK's `convertToModelMessages`, here or on a server. */
export async function toUIMessages(
  context: Context,
  limits?: HistoryLimits,
): Promise<ConvertedUIMessage[]> {
  const messages = await readHistory(context, limits);
  return messages.map(({ model, ...message }) => message) as ConvertedUIMessage[];
}
