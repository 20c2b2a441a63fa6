import { checkOptions } from '../../base/arguments.js';
import type { FileKind } from '../providers.js';
import type { Context } from '../respond.js';
import { string } from '../../base/fields.js';
import { base64Of } from '../../base/dataUrls.js';
import { noteOfFile } from './files.js';
import type { HistoryLimits } from './readHistory.js';
import { isSpoken, readTurns, type Turn } from './turns.js';

/** A message of a request to Ollama's own chat. */
export interface OllamaMessage {
  role: string;
  content: string;
  thinking?: string;
  images?: string[];
  tool_calls?: { function: { name: string; arguments: Record<string, unknown> } }[];
  tool_name?: string;
}

function fromTurn({ role, parts, text, calls }: Turn): OllamaMessage[] {
  const message: OllamaMessage = { role, content: text };
  for (const { type, url, mediaType, filename, text: thought } of parts) {
    if (type === 'reasoning' && calls.length)
      message.thinking = (message.thinking ?? '') + string(thought);
    if (type !== 'file' || role !== 'user') continue;
    const image = string(mediaType).startsWith('image') && base64Of(url);
    if (image) (message.images ??= []).push(image);
    else message.content += `\n\n${noteOfFile(string(filename), 'unavailable')}`;
  }
  if (calls.length)
    message.tool_calls = calls.map(({ name, input }) => ({ function: { name, arguments: input } }));
  return [
    message,
    ...calls.map(({ name, result }) => ({ role: 'tool', tool_name: name, content: result })),
  ];
}

/** The history as `messages` for the `ollama` package. */
export async function toOllamaMessages(
  context: Context,
  limits?: HistoryLimits,
): Promise<OllamaMessage[]> {
  // Ollama takes no PDF, so one goes as its text.
  const { accepts = ['image'] } = checkOptions(limits ?? {});
  const pictures = Array.isArray(accepts)
    ? (accepts as FileKind[]).filter((kind) => kind !== 'pdf')
    : accepts;
  const turns = await readTurns(context, { ...limits, accepts: pictures });
  return turns.filter(isSpoken).flatMap(fromTurn);
}
