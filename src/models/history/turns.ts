// The providers want a reply as separate turns: what the model said and called, and then the results.
import { isRecord } from '../../base/arguments.js';
import { isCall, textOf, toolNameOf, type Call } from '../message/parts.js';
import type { Context } from '../respond.js';
import type { StoredPart } from '../message/types.js';
import { record, string, type Fields } from '../../base/fields.js';
import { readHistory, type HistoryLimits } from './readHistory.js';
import { isProviderOwn } from './tidy.js';

export interface TurnCall {
  part: Call;
  /** Unique in the request, and made of characters that every provider accepts. */
  id: string;
  name: string;
  input: Fields;
  result: string;
  isError: boolean;
}

export interface Turn {
  role: 'system' | 'user' | 'assistant';
  parts: StoredPart[];
  text: string;
  /** The calls that the app has run. Those that the provider ran are only among the parts. */
  calls: TurnCall[];
  /** The model that wrote it. */
  model?: string | undefined;
}

/** Whether a turn has anything for a provider that did not write it. */
export const isSpoken = ({ role, text, calls }: Turn): boolean =>
  role !== 'assistant' || !!text.trim() || calls.length > 0;

/** What one provider has stored with a part, such as a signature. */
export const metadataOf = (part: StoredPart, provider: string): Fields =>
  record(record(part.providerMetadata ?? part.callProviderMetadata)[provider]);

/** The text parts of a question, with a blank line between each and the next. */
const paragraphsOf = (parts: StoredPart[]): string =>
  parts.flatMap(({ type, text }) => (type === 'text' ? string(text) : [])).join('\n\n');

const isOwnCall = (part: StoredPart): part is Call => isCall(part) && !part.providerExecuted;

function resultOf({ state, output, errorText, approval }: Call): string {
  if (state === 'output-available')
    return typeof output === 'string' ? output : JSON.stringify(output);
  if (approval?.approved === false)
    return `The user denied this call. ${approval.reason ?? ''}`.trim();
  return string(errorText) || 'The call has no result.';
}

/** A reply that marks no steps starts one wherever the model speaks again after a call. */
function stepsOf(parts: StoredPart[]): StoredPart[][] {
  const isMarked = parts.some(({ type }) => type === 'step-start');
  const steps: StoredPart[][] = [[]];
  let hasCall = false;
  for (const part of parts) {
    const speaks = part.type === 'text' || part.type === 'reasoning';
    if (part.type === 'step-start' || (!isMarked && hasCall && speaks)) {
      steps.push([]);
      hasCall = false;
    }
    if (part.type !== 'step-start') steps.at(-1)?.push(part);
    hasCall ||= isOwnCall(part);
  }
  const saysSomething = (part: StoredPart) =>
    isCall(part) || (part.type.startsWith('data-') && isProviderOwn(part));
  return steps.filter((step) => step.some(saysSomething) || textOf(step).trim());
}

export async function readTurns(context: Context, limits?: HistoryLimits): Promise<Turn[]> {
  const ids = new Set<string>();
  function toCall(part: Call): TurnCall {
    const safe = (text: string, length: number) =>
      text.replace(/[^\w-]/g, '_').slice(0, length) || '_';
    let id = safe(part.toolCallId, 40);
    for (let count = ids.size; ids.has(id); count++) id = `${id.slice(0, 30)}_${count}`;
    ids.add(id);
    const input = isRecord(part.input) ? part.input : { input: part.input };
    const isError = part.state !== 'output-available';
    return { part, id, name: safe(toolNameOf(part), 64), input, result: resultOf(part), isError };
  }
  return (await readHistory(context, limits)).flatMap(({ role, parts, model }): Turn[] => {
    if (role === 'assistant')
      return stepsOf(parts).map((step) => ({
        role,
        model,
        parts: step,
        text: textOf(step),
        calls: step.filter(isOwnCall).map(toCall),
      }));
    const shown = parts.filter(
      ({ type, text }) => type === 'file' || (type === 'text' && string(text).trim()),
    );
    return shown.length ? [{ role, parts: shown, text: paragraphsOf(shown), calls: [] }] : [];
  });
}
