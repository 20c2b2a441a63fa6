import type { RespondContext } from '../../reply/respond.js';
import type { MessagePart } from '../../types.js';
import { string } from '../json.js';
import type { HistoryLimits } from './readHistory.js';
import { toContent } from './toOpenAiMessages.js';
import { metadataOf, readTurns, type Turn } from './turns.js';

type Content =
  | { type: 'input_text'; text: string }
  | { type: 'input_image'; image_url: string; detail: 'auto' }
  | { type: 'input_file'; filename: string; file_data: string };

/** An item of a Responses request's `input`. */
export type OpenAiInputItem =
  | { role: 'system' | 'user' | 'assistant'; content: string | Content[] }
  | {
      type: 'reasoning';
      id: string;
      encrypted_content: string;
      summary: { type: 'summary_text'; text: string }[];
    }
  | { type: 'function_call'; call_id: string; name: string; arguments: string }
  | { type: 'function_call_output'; call_id: string; output: string };

function toInputContent(part: MessagePart): Content {
  const content = toContent(part);
  if (content.type === 'text') return { type: 'input_text', text: content.text };
  if (content.type === 'file') return { type: 'input_file', ...content.file };
  return { type: 'input_image', image_url: content.image_url.url, detail: 'auto' };
}

/** Reasoning goes back only with its encrypted content, which needs nothing stored at OpenAI. */
function toReasoning(part: MessagePart): OpenAiInputItem[] {
  const { itemId, reasoningEncryptedContent: encrypted } = metadataOf(part, 'openai');
  if (part.type !== 'reasoning' || !encrypted) return [];
  const summary = part.text ? [{ type: 'summary_text' as const, text: string(part.text) }] : [];
  return [{ type: 'reasoning', id: string(itemId), encrypted_content: string(encrypted), summary }];
}

function fromTurn({ role, parts, text, calls }: Turn): OpenAiInputItem[] {
  if (role === 'user' && parts.some(({ type }) => type === 'file'))
    return [{ role, content: parts.map(toInputContent) }];
  return [
    ...parts.flatMap(toReasoning),
    ...(text ? [{ role, content: text }] : []),
    ...calls.map(({ id, name, input }) => ({
      type: 'function_call' as const,
      call_id: id,
      name,
      arguments: JSON.stringify(input),
    })),
    ...calls.map(({ id, result }) => ({
      type: 'function_call_output' as const,
      call_id: id,
      output: result,
    })),
  ];
}

/** The history as `input` for OpenAI's Responses. */
export async function toOpenAiInput(
  context: RespondContext,
  limits?: HistoryLimits,
): Promise<OpenAiInputItem[]> {
  return (await readTurns(context, limits)).flatMap(fromTurn);
}
