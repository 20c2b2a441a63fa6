// Sends requests to a WebDAV server, waits when it asks, and names the cause when it refuses.
import { toBase64 } from '@exodus/bytes/base64.js';
import { checkRecord, checkString, invalidArgument } from '../../base/arguments.js';
import { FsError, type FsErrorCode } from '../../base/errors.js';
import { encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { MAX_WAIT_MS, TryAgain, withRetries } from '../retry.js';
import { retryAfterMs } from '../retryAfter.js';
import { timedFetch } from '../timedFetch.js';

interface Login {
  username: string;
  password: string;
}

export interface WebdavFsOptions {
  /** The folder on the server that is the root. It is made when it is first written to. */
  url: string;
  /** Sent with Basic authentication. A function is asked before each request. */
  credentials?: Login | (() => Login | Promise<Login>) | undefined;
  /** More headers for every request, such as a bearer token. */
  headers?: Record<string, string> | undefined;
}

export interface DavRequest {
  method: string;
  url: string;
  headers?: Record<string, string>;
  body?: string | Bytes | Blob;
  /** Error statuses that the caller handles itself. */
  accepts?: number[];
}

const BUSY = [408, 423, 429, 502, 503, 504];
const READING_METHODS = ['GET', 'PROPFIND'];

const REFUSALS: Record<number, [FsErrorCode, string] | undefined> = {
  400: ['UNSUPPORTED', 'It did not accept the request.'],
  401: [
    'PERMISSION_DENIED',
    'Check the username and the password. Many services need an app password.',
  ],
  403: [
    'PERMISSION_DENIED',
    'This account may not do that here, or has used up its allowance of requests.',
  ],
  404: ['NOT_FOUND', 'Nothing is stored there.'],
  405: [
    'UNSUPPORTED',
    'Check that the URL is the WebDAV address, and that the share is not read-only.',
  ],
  412: ['CONFLICT', 'It changed since it was read. Read it again, then retry.'],
  413: ['TOO_LARGE', 'The file is larger than the server accepts.'],
  414: ['INVALID_PATH', 'The path is longer than the server accepts.'],
  423: ['NO_ACCESS', 'Another program has locked the file. Try again later.'],
  429: ['NO_ACCESS', 'It limits the number of requests. Try again later.'],
  503: ['NO_ACCESS', 'It is busy, or limits the number of requests. Try again later.'],
  507: ['QUOTA_EXCEEDED', 'The share is full. Free some space, then retry.'],
};

/** The words in an error's body: the message of an XML answer, or else the text of a page. */
function reasonIn(body: string): string {
  const start = body.slice(0, 8000);
  const text =
    /<(?:\w+:)?message>([^<]*)/.exec(start)?.[1] ??
    start.replace(/<head[^]*<\/head>|<[^>]*>?/gi, ' ');
  return text.replace(/\s+/g, ' ').trim().slice(0, 200);
}

/** The error's `cause` is the status. */
export function refusal(status: number, body = ''): FsError {
  const [code, advice] = REFUSALS[status] ?? [
    status >= 502 && status <= 504 ? 'NO_ACCESS' : 'UNKNOWN',
    '',
  ];
  const reason = reasonIn(body);
  const sentences = [
    `The WebDAV server answered ${status}.`,
    advice,
    reason && `It said: “${reason}”`,
  ];
  return new FsError(code, { message: sentences.filter(Boolean).join(' '), cause: status });
}

function rootOf(url: string): URL {
  checkString('url', url);
  const page = (globalThis as { location?: Location }).location?.href;
  let root: URL | undefined;
  try {
    root = /^(https?:\/)?\//i.test(url) ? new URL(url, page) : undefined;
  } catch {
    // The error below says what a URL must be.
  }
  // The value is not repeated, since it may hold a password.
  if (!root || root.username || root.password || root.search || root.hash) {
    const message =
      'url must be an http or https URL with no login and no query in it. Pass a login as credentials.';
    throw new FsError('INVALID_ARGUMENT', { message });
  }
  root.pathname = root.pathname.replace(/\/*$/, '/');
  return root;
}

function authorization(login: unknown): string {
  const { username, password } = (login ?? {}) as Partial<Login>;
  if (typeof username !== 'string' || typeof password !== 'string')
    throw invalidArgument('credentials', 'a username and a password', typeof login);
  return `Basic ${toBase64(encodeText(`${username}:${password}`))}`;
}

export function createClient(options: WebdavFsOptions) {
  checkRecord('The options', options);
  const { credentials, headers: extra = {} } = options as WebdavFsOptions;
  const root = rootOf(options.url);
  checkRecord('headers', extra);
  if (credentials !== undefined && typeof credentials !== 'function') authorization(credentials);
  let pausedUntil = 0;

  async function sendOnce({ method, url, headers, body }: DavRequest): Promise<Response> {
    const login = typeof credentials === 'function' ? await credentials() : credentials;
    const all = {
      ...(credentials && { authorization: authorization(login) }),
      ...extra,
      ...headers,
    };
    // With `omit`, a wrong password is an error here, and not a dialog of the browser's.
    const init = {
      method,
      headers: all,
      body,
      cache: 'no-store',
      credentials: credentials ? 'omit' : 'same-origin',
    } as const;
    return timedFetch(url, init, (cause) => {
      const page = (globalThis as { location?: Location }).location?.origin;
      const cors =
        page && page !== root.origin
          ? `, and that it allows ${method} from ${page} through CORS`
          : '';
      const message = `Could not reach ${root.origin}. Check the connection, that the server is running${cors}.`;
      return new FsError('NO_ACCESS', { message, cause });
    });
  }

  async function send(request: DavRequest): Promise<Response> {
    // Some services count refused requests too, so none is sent during a wait that was asked for.
    if (Date.now() < pausedUntil) throw refusal(429);
    return withRetries({ retries: 4 }, async () => {
      const response = await sendOnce(request);
      const { ok, status, headers } = response;
      if (ok || request.accepts?.includes(status)) return response;
      const body = await response.text().catch(() => '');
      const waitMs = retryAfterMs(headers);
      if (waitMs > MAX_WAIT_MS) pausedUntil = Date.now() + waitMs;
      // A refused login is tried once, since repeating it can lock the account.
      const isBusy = BUSY.includes(status) || (status === 401 && waitMs > 0);
      // rclone answers 500 if another client replaces a file while it is being read.
      const isFailedRead = status === 500 && READING_METHODS.includes(request.method);
      if (isBusy || isFailedRead) return new TryAgain(refusal(status, body), waitMs);
      throw refusal(status, body);
    });
  }

  return {
    root,
    send,
    urlOf: (path: string) => root.href + path.slice(1).split('/').map(encodeURIComponent).join('/'),
    /** Sends a request whose answer's body is of no use. */
    async call(request: DavRequest): Promise<Response> {
      const response = await send(request);
      await response.arrayBuffer().catch(() => {});
      return response;
    },
  };
}

export type Client = ReturnType<typeof createClient>;
