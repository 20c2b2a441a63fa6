import type { RespondContext } from '../../reply/respond.js';
import type { MessagePart } from '../../types.js';
import { string } from '../json.js';
import { noteOfFile } from './attachments.js';
import type { HistoryLimits } from './readHistory.js';
import { base64Of, metadataOf, readTurns, type Turn, type TurnCall } from './turns.js';

type Content =
  | { type: 'text'; text: string }
  | { type: 'image_url'; image_url: { url: string } }
  | { type: 'file'; file: { filename: string; file_data: string } };

interface ToolCall {
  id: string;
  type: 'function';
  function: { name: string; arguments: string };
}

/** A message of a Chat Completions request. */
export type OpenAiMessage =
  | { role: 'system'; content: string }
  | { role: 'user'; content: string | Content[] }
  | { role: 'assistant'; content: string | null; tool_calls?: ToolCall[] }
  | { role: 'tool'; tool_call_id: string; content: string };

export function toContent({ type, text, ...file }: MessagePart): Content {
  const [url, mediaType, filename] = [
    string(file.url),
    string(file.mediaType),
    string(file.filename) || 'file',
  ];
  if (type === 'text') return { type, text: string(text) };
  if (mediaType.startsWith('image')) return { type: 'image_url', image_url: { url } };
  const isPdf = mediaType === 'application/pdf' && base64Of(url);
  return isPdf
    ? { type: 'file', file: { filename, file_data: url } }
    : { type: 'text', text: noteOfFile(filename, mediaType) };
}

function toToolCall({ id, name, input, part }: TurnCall): ToolCall {
  const { thoughtSignature } = metadataOf(part, 'google');
  const signature = !!thoughtSignature && {
    extra_content: { google: { thought_signature: thoughtSignature } },
  };
  return {
    id,
    type: 'function',
    function: { name, arguments: JSON.stringify(input) },
    ...signature,
  };
}

/** Some servers need the reasoning that led to a call. It goes back only in the form that it came in. */
function reasoningOf({ parts, calls }: Turn): object {
  const thoughts = parts.filter(({ type }) => type === 'reasoning');
  const isWanted = thoughts.some(
    (part) => metadataOf(part, 'openaiCompatible').field === 'reasoning_content',
  );
  const details = calls[0] && metadataOf(calls[0].part, 'openrouter').reasoning_details;
  return {
    ...(isWanted && { reasoning_content: thoughts.map(({ text }) => string(text)).join('') }),
    ...(!!details && { reasoning_details: details }),
  };
}

function fromTurn(turn: Turn): OpenAiMessage[] {
  const { role, parts, text, calls } = turn;
  if (role === 'user' && parts.some(({ type }) => type === 'file'))
    return [{ role, content: parts.map(toContent) }];
  if (!calls.length) return [{ role, content: text }];
  return [
    {
      role: 'assistant',
      content: text || null,
      tool_calls: calls.map(toToolCall),
      ...reasoningOf(turn),
    },
    ...calls.map(({ id, result }) => ({
      role: 'tool' as const,
      tool_call_id: id,
      content: result,
    })),
  ];
}

/** The history as `messages` for OpenAI's Chat Completions, and for any server that speaks it. */
export async function toOpenAiMessages(
  context: RespondContext,
  limits?: HistoryLimits,
): Promise<OpenAiMessage[]> {
  return (await readTurns(context, limits)).flatMap(fromTurn);
}
