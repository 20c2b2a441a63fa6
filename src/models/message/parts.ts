// Facts about a message's parts that the reader, the editor and the models all need.
import { isRecord } from '../../base/arguments.js';
import type { StoredPart } from './types.js';

/** A part that holds one call of a tool, and in time its result. */
export interface Call extends StoredPart {
  toolCallId: string;
  state?: string;
  /** `isForAll` also allows the reply's later changes to files. `isCancelled` means that nobody answered. */
  approval?: {
    id: string;
    approved?: boolean;
    reason?: string;
    isForAll?: true;
    isCancelled?: true;
  };
  /** Stored before the tool starts, so that a call which was cut off is never run again. */
  $running?: true;
}

export const isPart = (part: unknown): boolean => isRecord(part) && typeof part.type === 'string';

export const isCall = (part: StoredPart): part is Call => typeof part.toolCallId === 'string';

export const toolNameOf = ({ type, toolName }: StoredPart): string =>
  typeof toolName === 'string' ? toolName : type.replace(/^tool-/, '');

export const hasResult = ({ state }: Call): boolean => !!state?.startsWith('output-');

/** Whether the call may run now: its input is whole, and nobody has to approve it any more. */
export const isReady = ({ state, approval }: Call): boolean =>
  state === 'input-available' || (state === 'approval-responded' && !!approval?.approved);

/** The text parts, with a blank line between those that another part separates. */
export function textOf(parts: readonly StoredPart[]): string {
  let whole = '';
  let isSeparated = false;
  for (const { type, text } of parts) {
    if (type !== 'text') isSeparated = true;
    else if (typeof text === 'string' && text) {
      whole += whole && isSeparated ? `\n\n${text}` : text;
      isSeparated = false;
    }
  }
  return whole;
}

/**
 * The parts of a reply that has ended. A call whose tool had started, and has no result, becomes an
 * error. Pass `mayHaveStarted` where the owner may be starting a tool at this very moment.
 */
export function endCalls(parts: StoredPart[], mayHaveStarted = false): StoredPart[] {
  return parts.map((part) => {
    if (!isCall(part) || !(part.$running || (mayHaveStarted && isReady(part)))) return part;
    const { $running, ...call } = part;
    const errorText = 'The tool was cut off before it gave a result. It may have had its effect.';
    return hasResult(call) ? call : { ...call, state: 'output-error', errorText };
  });
}

/** The state of a call that release 0.1.0 named after one of the AI SDK's chunks. */
function misnamedState(part: StoredPart): object | undefined {
  const { type, approvalId: id, errorText, error, toolName, state } = part;
  if (type === 'tool-approval-request' && typeof id === 'string') {
    const approval = { id, ...(hasResult(part as Call) && { approved: true }) };
    return { state: approval.approved ? state : 'approval-requested', approval };
  }
  if (type === 'tool-output-denied' && state !== 'output-denied')
    return { state: 'output-denied', approval: { id: id ?? part.toolCallId, approved: false } };
  if (toolName && (type === 'tool-input-error' || (type === 'tool-error' && error !== undefined)))
    return {
      state: 'output-error',
      errorText: errorText ?? (typeof error === 'string' ? error : JSON.stringify(error)),
    };
  return undefined;
}

/**
 * Release 0.1.0 stored some calls under the name of a chunk, such as `tool-approval-request`. This
 * gives them their state back, and their name too where the part still holds it.
 */
export function mendCalls(parts: StoredPart[]): StoredPart[] {
  if (!parts.some(misnamedState)) return parts;
  const mended: StoredPart[] = [];
  for (const part of parts) {
    const state = misnamedState(part);
    if (!state) {
      mended.push(part);
      continue;
    }
    const { approvalId, error, toolCall, ...fields } = part;
    // A full stream's request for approval became a part of its own, which holds the call.
    const { toolName, ...call } = { ...fields, ...(isRecord(toolCall) && toolCall) } as Call;
    const twin = toolCall
      ? mended.findLastIndex((each) => each.toolCallId === call.toolCallId)
      : -1;
    const name =
      typeof toolName === 'string'
        ? { type: `tool-${toolName}` }
        : { type: 'dynamic-tool', toolName: 'unknown' };
    if (twin < 0) mended.push({ ...call, ...name, ...state });
    else if (!hasResult(mended[twin] as Call))
      mended[twin] = { ...mended[twin], ...name, ...state };
  }
  return mended;
}

/**
 * Puts new text into the text parts, which keep their places among the others. What is the same at
 * the start and at the end stays in its part, and the rest goes to the first part that differs.
 */
export function withText(parts: StoredPart[], text: string): StoredPart[] {
  const places = parts.flatMap((part, index) => (part.type === 'text' ? index : []));
  const textAt = (index: number | undefined) => textOf(parts.slice(index, (index ?? 0) + 1));
  let rest = text;
  while (places.length > 1 && rest.startsWith(`${textAt(places[0])}\n\n`))
    rest = rest.slice(textAt(places.shift()).length + 2);
  while (places.length > 1 && rest.endsWith(`\n\n${textAt(places.at(-1))}`))
    rest = rest.slice(0, -textAt(places.pop()).length - 2);
  const added = rest ? [{ type: 'text', text: rest }] : [];
  if (!places.length) return [...parts, ...added];
  const kept = parts.flatMap((part, index) =>
    index === places[0] ? added : places.includes(index) ? [] : part,
  );
  if (textOf(kept) === text) return kept;
  // The text cannot be shared out among the parts, so the last of them takes all of it.
  const last = parts.findLastIndex(({ type }) => type === 'text');
  return parts.flatMap((part, index) =>
    index === last && text ? { type: 'text', text } : part.type === 'text' ? [] : part,
  );
}
