// Parts as the self-hosted chat apps store them, where JSON is often held in a string.
import { textOf } from '../../models/message/parts.js';
import { tryJson } from '../../base/fields.js';
import type { StoredPart } from '../../chat/types.js';
import { stringOf } from './incoming.js';

/** Unwraps JSON that was put in a string once or twice. Other text stays as it is. */
export function unwrapJson(value: unknown): unknown {
  const inner = typeof value === 'string' && /^\s*["[{]/.test(value) ? tryJson(value) : undefined;
  return inner === undefined ? value : unwrapJson(inner);
}

/** A call with no `output` never got its result. */
export function toCall(
  toolCallId: string,
  name: unknown,
  input: unknown,
  output: unknown,
): StoredPart {
  const result = output === undefined || output === null ? undefined : unwrapJson(output);
  const state = result === undefined ? 'input-available' : 'output-available';
  return {
    type: 'dynamic-tool',
    toolName: stringOf(name) ?? 'unknown',
    toolCallId,
    state,
    input: unwrapJson(input) || {},
    output: result,
  };
}

/** A message's `content`, and its `parts` if it has more than text. */
export const toContent = (parts: StoredPart[]) => ({
  content: textOf(parts),
  parts: parts.some(({ type }) => type !== 'text') ? parts : undefined,
});
