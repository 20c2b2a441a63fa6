// Has a model summarise the turns that no longer fit, and stores what it says.
import { coversOf } from '../message/coverage.js';
import { isCall, toolNameOf } from '../message/parts.js';
import type { StoredMessage, StoredPart } from '../message/types.js';
import { cutMiddle, sizeOf } from '../cutText.js';
import type { Exchange } from '../asking/exchange.js';
import { asText, string } from '../../base/fields.js';
import type { Entries } from './Entries.js';
import { isFilePart, textOfFile } from './files.js';
import { MESSAGE_BYTES } from './sizes.js';

/** The share of a request that its summary may take, and its most in bytes. */
const SUMMARY_SHARE = 0.2;
const MAX_SUMMARY_BYTES = 6000;
/**
 * How far back one summary reads, in windows, or in bytes if that is more. Without a bound, the
 * first question in an imported conversation could wait for thousands of requests.
 */
const MAX_WINDOWS = 4;
const MIN_READ_BYTES = 100_000;
const MIN_PIECE_BYTES = 120;

export const summaryBytesIn = (room: number): number =>
  Math.min(room * SUMMARY_SHARE, MAX_SUMMARY_BYTES);

export const introduce = (summary: string): string =>
  summary
    ? `<summary of="earlier turns">\n${summary}\n</summary>`
    : '[Earlier turns are left out.]';

const instructionFor = (bytes: number) =>
  `Summarise the conversation above, with any earlier summary, in its language and in at most ${Math.ceil(bytes / 8)} words. Keep facts, names, decisions and open tasks. Write only the summary.`;

function wordsOf(part: StoredPart): string {
  if (isFilePart(part))
    return part.sentAs && !part.text
      ? `[The file ${JSON.stringify(part.file.name)}]`
      : textOfFile(part);
  if (!isCall(part)) return part.type === 'text' ? string(part.text) : '';
  return `[${toolNameOf(part)}(${asText(part.input)}) gave: ${asText(part.output ?? part.errorText)}]`;
}

/** A message that holds only text, which any model takes whatever tools it has. */
const plainMessage = (
  { id, ts, parentId }: StoredMessage,
  role: string,
  content: string,
): StoredMessage => ({
  id,
  ts,
  parentId,
  role,
  content,
});

/** The turns to summarise, oldest first, and the summary that they follow. */
async function gather(entries: Entries, from: number, room: number) {
  const turns: StoredMessage[] = [];
  const gaps: StoredMessage[] = [];
  let left = Math.max(room * MAX_WINDOWS, MIN_READ_BYTES);
  for (let back = from; ; back++) {
    const before = await entries.branch.at(back);
    const isSummed = !!before?.$summary && (await entries.branch.hasCurrentSummary(back));
    if (!before || isSummed || left <= 0)
      return {
        turns: turns.reverse(),
        gaps,
        before,
        earlier: isSummed ? string(before.$summary) : '',
      };
    // Turns that were only left out, as when summarising failed, get another chance.
    if (before.$summary !== undefined && back > from) gaps.push(before);
    const { role, parts } = await entries.at(back);
    const content = cutMiddle(parts.map(wordsOf).filter(Boolean).join('\n\n'), room);
    turns.push(plainMessage(before, role === 'assistant' ? role : 'user', content));
    left -= sizeOf(content) + MESSAGE_BYTES;
  }
}

/** Each request holds the summary so far and the next turns. Gives `undefined` if one fails. */
async function summarizeInPieces(
  exchange: Exchange,
  turns: StoredMessage[],
  earlier: string,
  room: number,
) {
  const maxBytes = summaryBytesIn(room);
  const instruction = instructionFor(maxBytes);
  const waiting = turns.filter(({ content }) => content);
  let summary = cutMiddle(earlier, maxBytes);
  while (waiting[0]) {
    const opening = summary
      ? [plainMessage({ ...waiting[0], id: 0 }, 'user', introduce(summary))]
      : [];
    const fixed = sizeOf(instruction + (opening[0]?.content ?? '')) + MESSAGE_BYTES * 3;
    const pieceBytes = Math.max(room - fixed, MIN_PIECE_BYTES);
    let left = pieceBytes;
    const end = waiting.findIndex(({ content }) => (left -= sizeOf(content) + MESSAGE_BYTES) < 0);
    const piece = waiting
      .slice(0, end < 0 ? undefined : end || 1)
      .map((turn) => ({ ...turn, content: cutMiddle(turn.content, pieceBytes) }));
    const result = await exchange.summarize?.([...opening, ...piece], instruction);
    if (result === 'too-long' && pieceBytes > MIN_PIECE_BYTES)
      room = fixed + (pieceBytes - Math.max(left, 0)) / 2;
    else if (typeof result !== 'object') return undefined;
    else {
      summary = cutMiddle(result.text, maxBytes);
      waiting.splice(0, piece.length);
    }
  }
  return summary || undefined;
}

/**
 * Summarises the message at `from` and those before it. Gives `''` if they can only be left out, and
 * `undefined` if one of them was changed meanwhile.
 */
export async function summarize(entries: Entries, exchange: Exchange, from: number, room: number) {
  const last = (await entries.branch.at(from)) as StoredMessage;
  const found = exchange.summarize && (await gather(entries, from, room));
  const summary = found && (await summarizeInPieces(exchange, found.turns, found.earlier, room));
  if (!found || !summary) {
    // The reply's later tries do without, and an outage leaves no mark, since then nothing is answered.
    exchange.summarize = undefined;
    exchange.whenAnswered = async () => exchange.note?.(last, { $summary: '' });
    return '';
  }
  const { turns, gaps, before, earlier } = found;
  for (const gap of gaps) await exchange.note?.(gap, { $summary: undefined, $covers: undefined });
  const covered = await entries.branch.endingAt(from, turns.length + 1);
  if (before && !earlier) covered[0] = (await exchange.note?.(before, { $summary: '' })) ?? before;
  const stored = await exchange.note?.(last, {
    $summary: summary,
    $covers: coversOf(covered, turns.length),
  });
  return stored !== undefined && stored?.$summary !== summary ? undefined : summary;
}
