// Sends requests to Dropbox, waits when it asks, and names the cause when it refuses.
import { checkFunction, checkRecord } from '../../base/arguments.js';
import { FsError, type FsErrorCode } from '../../base/errors.js';
import { record, tryJson } from '../../base/fields.js';
import { decodeText, toBytes } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { MAX_WAIT_MS, TryAgain, withRetries } from '../retry.js';
import { retryAfterMs } from '../retryAfter.js';
import { timedFetch } from '../timedFetch.js';

export interface DropboxFsOptions {
  /**
   * Is asked before each request. If Dropbox refuses a token, it is asked once more, and is given
   * that token, so that it can fetch a new one.
   */
  getAccessToken: (refused?: string) => string | Promise<string>;
}

/** A file, a folder, or in a list of changes something that was deleted. */
export interface Metadata {
  '.tag'?: 'file' | 'folder' | 'deleted';
  name: string;
  path_display: string;
  rev?: string;
  size?: number;
  server_modified?: string;
}

export interface Page {
  entries: Metadata[];
  cursor: string;
  has_more: boolean;
}

interface Extras {
  content?: Bytes | Blob;
  headers?: Record<string, string>;
  signal?: AbortSignal;
  /** How long Dropbox may hold the request. */
  heldMs?: number;
}

const FULL = 'Your Dropbox is full. Free some space there.';
/** By a tag in the error's summary, such as `path/not_found/..`. */
const FAILURES: [RegExp, FsErrorCode, string?][] = [
  [/\bnot_(found|file|folder)\b/, 'NOT_FOUND'],
  [/\bconflict\b/, 'CONFLICT'],
  [/\binsufficient_(space|quota)\b/, 'QUOTA_EXCEEDED', FULL],
  [/\b(malformed_path|disallowed_name)\b/, 'INVALID_PATH', 'Dropbox does not allow this name.'],
  [/\btoo_many_files\b/, 'TOO_LARGE', 'Dropbox cannot change this many files at once.'],
  [/\bmissing_scope\b/, 'UNSUPPORTED', 'This app lacks a permission in Dropbox’s App Console.'],
];

export const loginRefused = (): FsError =>
  new FsError('PERMISSION_DENIED', {
    message: 'Dropbox no longer accepts this login. Sign in again.',
    cause: 401,
  });

export const unreachable = (cause: unknown): FsError =>
  new FsError('NO_ACCESS', { message: 'Could not reach Dropbox. Check the connection.', cause });

const busy = () =>
  new FsError('NO_ACCESS', {
    message: 'Dropbox is busy, or limits the number of requests. Try again later.',
  });

function refusal(status: number, summary: string): FsError {
  const [, code, message] = FAILURES.find(([tag]) => tag.test(summary)) ?? [];
  if (code) return new FsError(code, { message });
  if (status === 401) return loginRefused();
  return new FsError(status === 403 ? 'PERMISSION_DENIED' : 'UNKNOWN', {
    message: `Dropbox answered ${status}. It said: “${summary.slice(0, 200)}”`,
    cause: status,
  });
}

/** A header can hold only ASCII. */
const toHeader = (json: string) =>
  json.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Unlike `text`, this keeps the error of a connection that fails amid the body. */
const textOf = async ({ body }: Response) => (body ? decodeText(await toBytes(body)) : '');

export function createClient(options: DropboxFsOptions) {
  checkRecord('The options', options);
  const { getAccessToken } = options as DropboxFsOptions;
  checkFunction('getAccessToken', getAccessToken);
  let pausedUntil = 0;

  async function send(route: string, argument: object | null, extras: Extras = {}) {
    const { content, signal, heldMs } = extras;
    const isTransfer = /\/(up|down)load/.test(route);
    const host = isTransfer ? 'content' : route.endsWith('/longpoll') ? 'notify' : 'api';
    const json = JSON.stringify(argument);
    let refused: string | undefined;
    return withRetries({ retries: 5, isRandom: true }, async () => {
      // Refused requests count too, so none is sent during a wait that was asked for.
      if (Date.now() < pausedUntil) throw busy();
      const token = host === 'notify' ? undefined : await getAccessToken(refused);
      const headers = {
        ...(token !== undefined && { authorization: `Bearer ${token}` }),
        ...(isTransfer
          ? { 'dropbox-api-arg': toHeader(json) }
          : { 'content-type': 'application/json' }),
        ...(content && { 'content-type': 'application/octet-stream' }),
        ...extras.headers,
      };
      const init = { method: 'POST', headers, body: isTransfer ? content : json, signal };
      const url = `https://${host}.dropboxapi.com/2/${route}`;
      const response = await timedFetch(url, init, unreachable, heldMs);
      const { ok, status } = response;
      if (ok) return response;
      const text = await textOf(response);
      const { error, error_summary: tags } = record(tryJson(text));
      const summary = typeof tags === 'string' ? tags : text;
      if (status === 401 && refused === undefined) {
        refused = token;
        return new TryAgain(refusal(status, summary));
      }
      const isLimited = status === 429 || summary.includes('too_many_write_operations');
      if (!isLimited && status < 500) throw refusal(status, summary);
      // A change that failed inside Dropbox may have been made, so it is not sent again.
      if (!isLimited && !/download|list_folder|get_metadata/.test(route)) throw busy();
      const waitMs = Number(record(error).retry_after) * 1000 || retryAfterMs(response.headers);
      if (waitMs > MAX_WAIT_MS) pausedUntil = Date.now() + waitMs;
      return new TryAgain(busy(), waitMs);
    });
  }

  return {
    send,
    /** Sends a request whose answer is JSON. */
    call: async <T>(...request: Parameters<typeof send>) =>
      JSON.parse((await textOf(await send(...request))) || 'null') as T,
  };
}

export type Client = ReturnType<typeof createClient>;
