// How the reading of a source ends, and the words for it when it fails.
import { isRecord } from '../../base/arguments.js';

export const ACCEPTED =
  'a fetch Response or its body, the result of openai, @anthropic-ai/sdk, ollama or streamText, ' +
  'or an async iterable or ReadableStream of text, bytes or parts';

/** How a reply ended. One that finished has no `status`. */
export interface Ending {
  status?: 'stopped' | 'interrupted' | 'failed' | undefined;
  $error?: string | undefined;
  /** `false` once the server has said that it cannot go on with the reply. */
  $resumeFrom?: false;
}

export const CONNECTION_WAS_LOST = 'The connection was lost before the answer had ended.';

export const isResponse = (value: unknown): value is Response =>
  isRecord(value) && typeof value.ok === 'boolean' && 'body' in value && 'headers' in value;

/** The words in whatever was thrown, or in a server's JSON error. */
export function reasonOf(error: unknown): string {
  if (Array.isArray(error)) return error.map(reasonOf).join(' ');
  if (!isRecord(error)) return String(error);
  const inner = error.errorText || error.message || error.error || error.detail;
  if (inner) return reasonOf(inner);
  try {
    return error instanceof Error ? error.name : JSON.stringify(error);
  } catch {
    return 'An unknown error.';
  }
}

export function failure(error: unknown, secret?: string): Ending {
  const reason = reasonOf(error);
  return {
    status: 'failed',
    $error: (secret ? reason.replaceAll(secret, '…') : reason).slice(0, 1000),
  };
}
