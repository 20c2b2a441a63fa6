// Reads as much of a conversation as a request may hold.
import { checkInteger, checkOptions, invalidArgument } from '../../../base/arguments.js';
import type { RespondContext } from '../../reply/respond.js';
import type { Message } from '../../types.js';
import { isSentAsBytes } from './attachments.js';

/** The last question, all that follows it, and the opening system messages are always kept. */
export interface HistoryLimits {
  /** At most this many stored messages. A reply counts as one, with all of its calls and results. */
  limit?: number | undefined;
  /** At most this much text, with calls, results and text attachments. Pictures do not count. */
  maxCharacters?: number | undefined;
}

const FIRST_READ = 16;

export const isSystem = ({ role }: { role: string }): boolean =>
  role === 'system' || role === 'developer';

function lengthOf({ content, parts = [], $attachments = [] }: Message): number {
  const extras = parts.map(({ type, text, input, output, errorText }) =>
    type === 'text'
      ? 0
      : [text, input, output, errorText].reduce<number>(
          (sum, value) => sum + (JSON.stringify(value)?.length ?? 0),
          0,
        ),
  );
  const files = $attachments.map((file) => (isSentAsBytes(file.type) ? 0 : file.size));
  return [...extras, ...files].reduce((sum, length) => sum + length, content.length);
}

/** The system messages that the branch starts with. */
async function openingOf(context: RespondContext): Promise<Message[]> {
  for (let count = 2; ; count *= 2) {
    const first = await context.firstMessages(count);
    const end = first.findIndex((message) => !isSystem(message));
    if (end >= 0 || first.length < count) return end < 0 ? first : first.slice(0, end);
  }
}

/** The index of the first message to keep: a question, so that no reply or result stands alone. */
function startOf(messages: Message[], limit: number, room: number): number {
  let start = messages.length;
  for (const message of messages.toReversed().slice(0, limit)) {
    if ((room -= lengthOf(message)) < 0) break;
    start--;
  }
  const question = messages.findIndex(({ role }, index) => index >= start && role === 'user');
  return start === 0
    ? 0
    : question < 0
      ? messages.findLastIndex(({ role }) => role === 'user')
      : question;
}

export async function readHistory(
  context: RespondContext,
  limits: HistoryLimits = {},
): Promise<Message[]> {
  if (typeof (context as Partial<RespondContext> | undefined)?.history !== 'function')
    throw invalidArgument('context', 'the whole argument of respond', context);
  const { limit = Number.MAX_SAFE_INTEGER, maxCharacters = Number.MAX_SAFE_INTEGER } =
    checkOptions(limits);
  checkInteger('limit', limit, 1);
  checkInteger('maxCharacters', maxCharacters, 1);
  if (limits.limit === undefined && limits.maxCharacters === undefined) return context.history();

  const opening = await openingOf(context);
  const room = opening.reduce((left, message) => left - lengthOf(message), maxCharacters);
  // One more than fits is read, which shows that the history was cut.
  const enough = Math.min(limit + 1, Number.MAX_SAFE_INTEGER);
  for (let count = limits.maxCharacters ? Math.min(FIRST_READ, enough) : enough; ; count *= 2) {
    const read = await context.history(count);
    const messages = read.filter(({ id }) => !opening.some((each) => each.id === id));
    const isWhole = read.length < count || messages.length < read.length;
    const start = startOf(messages, limit, room);
    if (isWhole || start > 0) return [...opening, ...messages.slice(Math.max(start, 0))];
  }
}
