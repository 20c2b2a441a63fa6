// Gives the history in the one shape that every converter starts from.
import { checkInteger, checkOptions, invalidArgument } from '../../base/arguments.js';
import type { Context } from '../respond.js';
import { exchangeOf, workaroundsOf } from '../asking/exchange.js';
import { string } from '../../base/fields.js';
import type { Sent, Workaround } from '../asking/Learned.js';
import type { FileKind } from '../providers.js';
import { Branch } from './Branch.js';
import { Entries, type Entry } from './Entries.js';
import { Selection } from './Selection.js';
import { introduce } from './summarize.js';
import { isProviderOwn, saysSomething, toPlain, type TidyMessage } from './tidy.js';
import { hasPictures, withToolPictures } from './toolPictures.js';

/** The last question, all that follows it, and the opening system messages are always kept. */
export interface HistoryLimits {
  /** At most this many stored messages. A reply counts as one, with all of its calls and results. */
  limit?: number | undefined;
  /** At most this much text, with calls, results and documents. Pictures do not count. */
  maxCharacters?: number | undefined;
  /** The files that the model takes as they are. By default both. */
  accepts?: readonly FileKind[] | undefined;
}

function checkLimits(limits: HistoryLimits) {
  const {
    limit = Number.MAX_SAFE_INTEGER,
    maxCharacters = Number.MAX_SAFE_INTEGER,
    accepts,
  } = checkOptions(limits);
  checkInteger('limit', limit, 1);
  checkInteger('maxCharacters', maxCharacters, 1);
  const isKind = (kind: unknown) => kind === 'image' || kind === 'pdf';
  if (accepts !== undefined && !(Array.isArray(accepts) && accepts.every(isKind)))
    throw invalidArgument('accepts', "an array of 'image' and 'pdf'", accepts);
  return { limit, maxCharacters, accepts };
}

/** The summary is a model's text, so it goes as a part of the user's turn, and never as a system message. */
function addOpeningText(messages: TidyMessage[], text: string): void {
  const index = messages.findIndex(({ role }) => role !== 'system');
  const first = messages[index];
  const part = { type: 'text', text };
  if (first?.role === 'user') first.parts = [part, ...first.parts];
  else
    messages.splice(index < 0 ? messages.length : index, 0, {
      id: 'cubbyfs-opening',
      role: 'user',
      parts: [part],
    });
}

function describe(context: Context, chosen: Entry[], messages: TidyMessage[], size: number): Sent {
  const parts = messages.flatMap((message) => message.parts);
  const files = parts
    .filter(({ type }) => type === 'file')
    .map(({ mediaType }) => string(mediaType));
  const could: [Workaround, boolean][] = [
    ['plain', parts.some(isProviderOwn)],
    ['no-pdf', files.includes('application/pdf')],
    ['no-image', files.some((type) => type.startsWith('image'))],
    ['no-system', messages.some(({ role }) => role === 'system')],
  ];
  return {
    size,
    messageCount: messages.length,
    start: `${chosen.find(({ role }) => role !== 'system')?.message.id} ${context.convId}`,
    couldTry: could.flatMap(([workaround, applies]) => (applies ? workaround : [])),
    hasFiles: files.length > 0,
  };
}

/** The history as it fits the model, with its files read, a result for every call, and no empty message. */
export async function readHistory(
  context: Context,
  given: HistoryLimits = {},
): Promise<TidyMessage[]> {
  if (typeof (context as Partial<Context> | undefined)?.history !== 'function')
    throw invalidArgument('context', 'the whole argument of respond', context);
  const limits = checkLimits(given);
  const exchange = exchangeOf(context);
  const { instruction } = context;
  await exchange.storeReply?.();
  const entries = new Entries(context, exchange, await Branch.of(context), limits.accepts);
  const selected = await new Selection(entries, exchange, limits, instruction).choose();
  if (!selected) {
    // A second change in the middle of a summary does not start a third.
    if (exchange.hasStartedAgain) exchange.summarize = undefined;
    exchange.hasStartedAgain = true;
    return readHistory(context, given);
  }
  const { chosen, summary, size } = selected;
  const workarounds = workaroundsOf(exchange);
  let messages: TidyMessage[] = [];
  for (const { message, role, files, parts: planned } of chosen) {
    const read = (await files?.finish(planned)) ?? planned;
    const parts = workarounds.includes('plain') ? toPlain(read) : read;
    const { key = `cubbyfs-message-${message.id}`, metadata, $model: model } = message;
    if (parts.some(saysSomething))
      messages.push({ id: key, role, ...(metadata !== undefined && { metadata }), parts, model });
  }
  if (messages.some(({ parts }) => parts.some(hasPictures))) {
    const canSee = (await entries.accepted()).includes('image');
    messages = messages.flatMap((message) => withToolPictures(message, canSee));
  }
  if (summary !== undefined) addOpeningText(messages, introduce(summary));
  if (workarounds.includes('no-system'))
    messages = messages.map((each) => (each.role === 'system' ? { ...each, role: 'user' } : each));
  if (instruction)
    messages.push({
      id: 'cubbyfs-instruction',
      role: 'user',
      parts: [{ type: 'text', text: instruction }],
    });
  exchange.sent = describe(context, chosen, messages, size);
  return messages;
}
