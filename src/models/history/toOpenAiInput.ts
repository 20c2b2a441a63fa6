import { isCall } from '../message/parts.js';
import type { Context } from '../respond.js';
import type { StoredPart } from '../message/types.js';
import { record, string } from '../../base/fields.js';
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
  | {
      type: 'message';
      id: string;
      role: 'assistant';
      status: 'completed';
      content: { type: 'output_text'; text: string; annotations: [] }[];
      phase?: 'commentary' | 'final_answer';
    }
  | { type: 'function_call'; id?: string; call_id: string; name: string; arguments: string }
  | { type: 'function_call_output'; call_id: string; output: string };

function toInputContent(part: StoredPart): Content {
  const content = toContent(part);
  if (content.type === 'text') return { type: 'input_text', text: content.text };
  if (content.type === 'file') return { type: 'input_file', ...content.file };
  return { type: 'input_image', image_url: content.image_url.url, detail: 'auto' };
}

/** The item that a part came from. `hasIds` says whether it may be named by its id. */
function toItem(part: StoredPart, { calls }: Turn, hasIds: boolean): object | undefined {
  const {
    itemId,
    phase,
    reasoningEncryptedContent: encrypted_content,
  } = metadataOf(part, 'openai');
  const id = hasIds ? itemId : undefined;
  const text = string(part.text);
  if (part.type === 'reasoning') {
    const summary = text ? [{ type: 'summary_text', text }] : [];
    return encrypted_content
      ? { type: 'reasoning', id: itemId, encrypted_content, summary }
      : undefined;
  }
  if (part.type === 'text') {
    const message = { role: 'assistant', ...(!!phase && { phase }) };
    const content = [{ type: 'output_text', text, annotations: [] }];
    return id
      ? { type: 'message', id, ...message, status: 'completed', content }
      : { ...message, content: text };
  }
  const call = calls.find((each) => each.part === part);
  if (call) {
    const fields = { call_id: call.id, name: call.name, arguments: JSON.stringify(call.input) };
    return { type: 'function_call', ...(!!id && { id }), ...fields };
  }
  // A call that OpenAI ran itself, such as a web search, holds its result.
  if (!id || !isCall(part) || part.state !== 'output-available') return undefined;
  return { type: `${part.type.slice('tool-'.length)}_call`, id, ...record(part.output) };
}

/** Text that no item of OpenAI's holds is one message, however many parts it was stored in. */
function joinTexts(parts: StoredPart[]): StoredPart[] {
  const isBare = (part?: StoredPart) => part?.type === 'text' && !metadataOf(part, 'openai').itemId;
  const joined: StoredPart[] = [];
  for (const part of parts) {
    const last = isBare(part) && isBare(joined.at(-1)) ? joined.pop() : undefined;
    joined.push(last ? { type: 'text', text: string(last.text) + string(part.text) } : part);
  }
  return joined;
}

function fromTurn(turn: Turn): OpenAiInputItem[] {
  const { role, parts, text, calls } = turn;
  if (role === 'user' && parts.some(({ type }) => type === 'file'))
    return [{ role, content: parts.map(toInputContent) }];
  if (role !== 'assistant') return [{ role, content: text }];
  // Reasoning goes back only with its encrypted content, which needs nothing stored at OpenAI. An
  // item that is named by its id is refused without the reasoning that led to it.
  const hasIds = parts.every((part) => {
    const { itemId, reasoningEncryptedContent } = metadataOf(part, 'openai');
    return part.type !== 'reasoning' || !itemId || reasoningEncryptedContent;
  });
  const items = joinTexts(parts).flatMap(
    (part) => toItem(part, turn, hasIds) ?? [],
  ) as OpenAiInputItem[];
  // Reasoning is refused too without the item that followed it.
  while (record(items.at(-1)).type === 'reasoning') items.pop();
  return [
    ...items,
    ...calls.map(({ id, result }) => ({
      type: 'function_call_output' as const,
      call_id: id,
      output: result,
    })),
  ];
}

/** The history as `input` for OpenAI's Responses. */
export async function toOpenAiInput(
  context: Context,
  limits?: HistoryLimits,
): Promise<OpenAiInputItem[]> {
  return (await readTurns(context, limits)).flatMap(fromTurn);
}
