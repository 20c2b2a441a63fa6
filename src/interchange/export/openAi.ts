import type { Snapshot } from '../../chat/storage/replica/index.js';
import { isRecord } from '../../base/arguments.js';
import { asText } from '../../base/fields.js';
import { isCall, textOf } from '../../models/message/parts.js';
import type { StoredMessage, StoredPart } from '../../chat/types.js';

/** Fields of OpenAI's that an import keeps on the message. */
const FIELDS = ['name', 'tool_calls', 'tool_call_id', 'function_call', 'refusal', 'weight'];
const CONTENT_TYPES = ['text', 'image_url', 'input_audio', 'refusal'];

function toContentPart(part: StoredPart): object[] {
  const { type, text, url, mediaType } = part;
  if (type === 'text') return [{ type, text }];
  if (CONTENT_TYPES.includes(type) || (type === 'file' && part.file)) return [part];
  const isImage = type === 'file' && String(mediaType).startsWith('image/');
  return isImage ? [{ type: 'image_url', image_url: { url } }] : [];
}

/** One step of a reply: its text and calls, then each call's result. */
function fromStep(role: string, parts: StoredPart[]): object[] {
  const content = textOf(parts);
  const calls = parts.filter(isCall);
  if (!calls.length) return content ? [{ role, content }] : [];
  const tool_calls = calls.map(({ type, toolName, toolCallId, input = {} }) => ({
    id: toolCallId,
    type: 'function',
    function: { name: toolName ?? type.replace(/^tool-/, ''), arguments: JSON.stringify(input) },
  }));
  const results = calls.flatMap(({ toolCallId, output, errorText }) => {
    const result = output === undefined ? errorText : output;
    if (result === undefined) return [];
    return [{ role: 'tool', tool_call_id: toolCallId, content: asText(result) }];
  });
  return [{ role, content: content || null, tool_calls }, ...results];
}

function toOpenAi(message: StoredMessage): object[] {
  const { role, content, parts = [] } = message;
  if (parts.some(isCall)) {
    const steps: StoredPart[][] = [textOf(parts) ? [] : [{ type: 'text', text: content }]];
    for (const part of parts) {
      const step = steps.at(-1) as StoredPart[];
      const startsStep = !isCall(part) && step.some(isCall);
      if (startsStep) steps.push([part]);
      else step.push(part);
    }
    return steps.flatMap((step) => fromStep(role, step));
  }
  const kept = Object.fromEntries(FIELDS.map((field) => [field, message[field]]));
  const hasMedia = parts.some((part) => part.type !== 'text' && toContentPart(part).length);
  const plain = content || (kept.tool_calls ? null : '');
  return [{ role, content: hasMedia ? parts.flatMap(toContentPart) : plain, ...kept }];
}

/** One line for each conversation that has messages: its active branch. */
export async function* toOpenAiLines(conversations: AsyncIterable<Snapshot>) {
  for await (const conversation of conversations) {
    let isOpen = false;
    let request = '}';
    for await (const message of conversation.activeBranch()) {
      if (!isOpen && isRecord(message.request) && Object.keys(message.request).length) {
        request = `,${JSON.stringify(message.request).slice(1)}`;
      }
      for (const each of toOpenAi(message)) {
        yield (isOpen ? ',' : '{"messages":[') + JSON.stringify(each);
        isOpen = true;
      }
    }
    if (isOpen) yield `]${request}\n`;
  }
}
