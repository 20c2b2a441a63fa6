// Reads what a failed request says, whether it came from a server, a vendor's package or a route.
import { isRecord } from '../../base/arguments.js';
import { hasCode } from '../../base/errors.js';
import { retryAfterMs } from '../../drivers/retryAfter.js';
import { number, record, type Fields } from '../../base/fields.js';
import type { Sent, Workaround } from './Learned.js';
import { reasonOf } from '../reading/outcome.js';
import { providerThatSaid } from '../providers.js';

const TOO_LONG =
  /(prompt|input|request|conversation) (is )?too (long|large)|context.(length|size|window|limit)|maximum (context|prompt)|input token count|input tokens exceed|reduce the length|too large for model/i;

/** Where each provider's words for an overflow give the window. */
const WINDOW =
  /context size \((\d+)|(?:context|prompt) length (?:is|of(?: only)?) (\d+)|> (\d+)|tokens allowed \((\d+)|(\d+) maximum context|limit(?: of)? (\d+)/i;

/** How browsers, Node and the vendors' clients say that no answer came. */
const NO_CONNECTION =
  /failed to fetch|fetch failed|load failed|network ?error|network connection|^connection error|^request timed out|cannot connect to api|^terminated|^could not reach|^the connection was lost/i;

/** Said inside a stream that began well, where there is no status. */
const BUSY = /overloaded|rate.limit|too many requests/i;

/** The AI SDK's routes put this in the place of every error, and a route that throws gives a bare 500. */
const NO_REASON = /^an error occurred\.?$|answered 500(\.|: internal server error\.?)$/i;

const HINTS: [Workaround, RegExp][] = [
  ['no-system', /system messages are not allowed/i],
  ['no-image', /image|vision|multimodal/i],
  ['no-pdf', /\b(pdf|file|document)/i],
];

export interface Refusal {
  reason: string;
  /** 0 if there is none. */
  status: number;
  /** Set if the request was too long. Each number is there if the server gave it. */
  overflow: { limit: number | undefined; tokens: number | undefined } | undefined;
  isUnreachable: boolean;
  /** The same request may well work in a moment. */
  isPassing: boolean;
  /** The server has objected to something in the request. */
  isObjection: boolean;
  isUnexplained: boolean;
  retryAfterMs: number;
}

function overflowIn(reason: string): Refusal['overflow'] {
  const text = reason.replace(/(?<=\d),(?=\d{3})/g, '');
  const limit = Number(WINDOW.exec(text)?.slice(1).find(Boolean)) || undefined;
  const [, ...counts] =
    /(\d+) (?:tokens )?in (?:the|your) (?:messages|prompt)|(\d+) \+/.exec(text) ?? [];
  const highest = Math.max(...Array.from(text.matchAll(/\b\d{3,8}\b/g), Number), 0);
  return {
    limit,
    tokens: Number(counts.find(Boolean)) || (limit && highest > limit ? highest : undefined),
  };
}

export function readRefusal(error: unknown): Refusal {
  const reason = reasonOf(error);
  // The AI SDK's stream holds its error as a value, which reaches this as the `cause`.
  const statusOf = (each: Fields) => number(each.status ?? each.statusCode ?? each.status_code);
  const fields = [record(error), record(record(error).cause)].find(statusOf) ?? {};
  const status = statusOf(fields) ?? 0;
  const headers = fields.headers ?? fields.responseHeaders;
  const isTooLong =
    status === 413 || hasCode(error, 'TOO_LARGE') || (status !== 429 && TOO_LONG.test(reason));
  const isUnreachable = !status && NO_CONNECTION.test(reason);
  const isUnexplained = NO_REASON.test(reason);
  const isBusy = status ? status === 408 || status === 429 || status >= 500 : BUSY.test(reason);
  return {
    reason,
    status,
    overflow: isTooLong ? overflowIn(reason) : undefined,
    isUnreachable,
    isPassing: isUnreachable || isBusy || isUnexplained,
    isObjection: [400, 415, 422].includes(status),
    isUnexplained,
    retryAfterMs: isRecord(headers) ? retryAfterMs(new Headers(headers as HeadersInit)) : 0,
  };
}

/** The untried workaround that the reason points to, if there is one. */
export function hintedWorkaround({ reason }: Refusal, sent: Sent, tried: Workaround[]) {
  const hinted = HINTS.filter(([, words]) => words.test(reason)).map(([workaround]) => workaround);
  return [providerThatSaid(reason), ...hinted].find(
    (each) => each && sent.couldTry.includes(each) && !tried.includes(each),
  );
}

/** The untried workaround that takes the least from the request. */
export const nextWorkaround = ({ isUnexplained }: Refusal, sent: Sent, tried: Workaround[]) =>
  (['no-system', 'plain', 'no-pdf', 'no-image'] as const)
    .slice(isUnexplained ? 0 : 1)
    .find((each) => sent.couldTry.includes(each) && !tried.includes(each));
