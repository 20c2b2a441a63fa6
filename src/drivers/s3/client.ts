import { parseXml, type XmlElement } from '@rgrove/parse-xml';
import { AwsV4Signer } from 'aws4fetch';
import { checkString, invalidArgument, isRecord } from '../../base/arguments.js';
import { decodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError, type FsErrorCode } from '../../base/errors.js';
import { TryAgain, withRetries } from '../retry.js';
import { retryAfterMs } from '../retryAfter.js';
import { childrenNamed } from '../xml.js';

export interface S3Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
  expiration?: Date | undefined;
}

export interface S3FsOptions {
  /** Such as `https://s3.eu-west-1.amazonaws.com`. The bucket goes in the path. */
  endpoint: string;
  bucket: string;
  /** Default `us-east-1`. */
  region?: string | undefined;
  /** A folder in the bucket, which becomes the root. */
  prefix?: string | undefined;
  /** A function is called again shortly before `expiration`, and when the server refuses. */
  credentials: S3Credentials | (() => S3Credentials | Promise<S3Credentials>);
}

export interface S3Request {
  method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE';
  key?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  body?: Bytes | string;
  /** Statuses of 300 and above that the caller handles itself, so they are not thrown. */
  accepts?: number[];
  /** Leaves the body unread if it is declared to be longer than this. */
  maxBytes?: number;
  /**
   * The request is not sent after this time. A request with a deadline is never repeated after a
   * lost response.
   */
  deadline?: number;
}

export interface S3Response {
  status: number;
  headers: Headers;
  body: Bytes | undefined;
  /** An earlier attempt got no clear answer, so it may have taken effect. */
  isRepeat: boolean;
}

const RETRIES = { retries: 5, firstDelayMs: 100, isRandom: true };
const TIMEOUT_MS = 20_000;
/** The timeout grows with the data, for a link as slow as this. */
const SLOWEST_BYTES_PER_MS = 20;
const EXPIRY_MARGIN_MS = 60_000;
/** R2 takes one write a second for a key, and answers 429 to more. */
const THROTTLED_DELAY_MS = 1000;
/** A smaller difference between the clocks is not why a request was refused. */
const SKEW_MS = 60_000;

const FAILURES: Record<string, [FsErrorCode, string] | undefined> = {
  NoSuchBucket: ['NO_ACCESS', 'The bucket does not exist. Create it, or check its name.'],
  KeyTooLongError: ['INVALID_PATH', 'The path is too long for this server.'],
  EntityTooLarge: ['TOO_LARGE', 'The file is too large for this server.'],
  QuotaExceeded: ['QUOTA_EXCEEDED', 'The bucket is full.'],
  507: ['QUOTA_EXCEEDED', 'The bucket is full.'],
  RequestTimeTooSkewed: ['PERMISSION_DENIED', "This device's clock is wrong. Set it, then retry."],
  429: ['UNKNOWN', 'The server is limiting requests. Try again later.'],
  501: ['UNSUPPORTED', 'The server lacks a feature. It needs conditional writes.'],
};

/** The root of the answer, or `undefined` if that is not XML, as a proxy's error page may not be. */
export function xmlOf({ body }: S3Response): XmlElement | undefined {
  try {
    // Completing an upload sends spaces until it is done.
    return parseXml(decodeText(body ?? new Uint8Array()).trimStart()).root ?? undefined;
  } catch {
    return undefined;
  }
}

export const valueOf = (parent: XmlElement | undefined, name: string): string | undefined =>
  parent && childrenNamed([parent], name)[0]?.text;

function bucketUrl({ endpoint, bucket }: S3FsOptions): string {
  checkString('endpoint', endpoint);
  if (typeof bucket !== 'string' || !/^\w[\w.-]*$/.test(bucket))
    throw invalidArgument('bucket', "a bucket's name", bucket);
  // The value is left out of the message, since it may hold a password.
  if (!/^https?:\/\/[^\s/@?#]+(\/[^\s?#]*)?$/.test(endpoint)) {
    const message = 'endpoint must be an http or https URL, with no user name and no query.';
    throw new FsError('INVALID_ARGUMENT', { message });
  }
  return `${endpoint.replace(/\/+$/, '')}/${bucket}`;
}

function checkCredentials(value: unknown): S3Credentials {
  const isToken = (text: unknown) => typeof text === 'string' && /^[!-~]+$/.test(text);
  if (
    isRecord(value) &&
    isToken(value.accessKeyId) &&
    typeof value.secretAccessKey === 'string' &&
    (!value.sessionToken || isToken(value.sessionToken))
  ) {
    return value as unknown as S3Credentials;
  }
  const message =
    'credentials must have an accessKeyId and a secretAccessKey, with no spaces or line ends.';
  throw new FsError('INVALID_ARGUMENT', { message });
}

/** Signs and sends requests, retrying with back-off. Its errors hold no credentials. */
export function createClient(options: S3FsOptions) {
  const { region = 'us-east-1', credentials: source } = options;
  const url = bucketUrl(options);
  const cache = new Map<string, ArrayBuffer>();
  let current: Promise<S3Credentials> | undefined;
  if (typeof source !== 'function') checkCredentials(source);
  /** How far the server's clock is ahead of ours. A signature is good for only 15 minutes. */
  let clockOffsetMs = 0;
  const now = () => Date.now() + clockOffsetMs;

  async function fetchCredentials() {
    try {
      return checkCredentials(await (typeof source === 'function' ? source() : source));
    } catch (cause) {
      if (cause instanceof FsError) throw cause;
      throw new FsError('NO_ACCESS', {
        cause,
        message: 'The credentials function failed; see the cause.',
      });
    }
  }

  /** `refused` are credentials that the server has just turned down. */
  async function getCredentials(refused?: S3Credentials): Promise<S3Credentials> {
    const asked = current;
    const known = await asked?.catch(() => undefined);
    const isFresh =
      !known?.expiration || new Date(known.expiration).getTime() - now() > EXPIRY_MARGIN_MS;
    if (known && known !== refused && isFresh) return known;
    return current && current !== asked ? current : (current = fetchCredentials());
  }

  async function sign({ method, key, query, headers }: S3Request, credentials: S3Credentials) {
    if (!globalThis.crypto?.subtle) {
      throw new FsError('UNSUPPORTED', {
        message: 'Signing needs WebCrypto. Serve the page over https.',
      });
    }
    const path = key?.split('/').map(encodeURIComponent).join('/');
    const search = Object.entries(query ?? {}).map(
      ([name, value]) => `${name}=${encodeURIComponent(value)}`,
    );
    const target = `${url}${path ? `/${path}` : ''}${search.length ? `?${search.join('&')}` : ''}`;
    const { accessKeyId, secretAccessKey, sessionToken } = credentials;
    const identity = { accessKeyId, secretAccessKey, sessionToken };
    return new AwsV4Signer({
      ...identity,
      method,
      url: target,
      headers,
      region,
      service: 's3',
      cache,
      datetime: new Date(now()).toISOString().replace(/[:-]|\.\d+/g, ''),
    }).sign();
  }

  async function exchange(
    request: S3Request,
    { url: target, headers }: { url: URL; headers: Headers },
  ) {
    const { method, body, maxBytes = Infinity } = request;
    const controller = new AbortController();
    const allow = (bytes: number) =>
      setTimeout(
        () => controller.abort(new Error('It did not answer in time')),
        TIMEOUT_MS + bytes / SLOWEST_BYTES_PER_MS,
      );
    let timer = allow(body?.length ?? 0);
    try {
      // A redirect would carry the signature to another host.
      const init = {
        method,
        headers,
        body,
        cache: 'no-store',
        redirect: 'manual',
        signal: controller.signal,
      } as const;
      const response = await fetch(target, init);
      const declared = Number(response.headers.get('content-length') ?? 0);
      clearTimeout(timer);
      timer = allow(declared || 8 << 20);
      const skipsBody = response.ok && declared > maxBytes;
      if (skipsBody) await response.body?.cancel();
      const bytes = skipsBody ? undefined : new Uint8Array(await response.arrayBuffer());
      return { status: response.status, headers: response.headers, body: bytes };
    } finally {
      clearTimeout(timer);
    }
  }

  function toFailure(status: number, code: string | undefined): FsError {
    // Only the code is repeated: the server's own message may quote the request and its key id.
    const answer = `(${[`HTTP ${status}`, code?.replace(/\W/g, '').slice(0, 40)].filter(Boolean).join(', ')})`;
    const isRefusal = status === 401 || status === 403 || /Token/.test(code ?? '');
    const [fsCode, advice] =
      FAILURES[code ?? ''] ??
      FAILURES[status] ??
      (isRefusal
        ? [
            'PERMISSION_DENIED',
            'The server refused the credentials. Check them, the region, and their rights, which must include s3:ListBucket.',
          ]
        : status < 400
          ? ['NO_ACCESS', 'The server redirected the request. Check the endpoint and the region.']
          : ['UNKNOWN', 'The server failed the request.']);
    return new FsError(fsCode, { message: `${url}: ${advice} ${answer}` });
  }

  /** Sets our clock by a refusal that tells the server's time. */
  async function learnTime(
    request: S3Request,
    { headers }: S3Response,
    xml: XmlElement | undefined,
  ) {
    const serverTime = Date.parse(valueOf(xml, 'ServerTime') ?? headers.get('date') ?? '');
    if (Math.abs(serverTime - now()) > SKEW_MS) clockOffsetMs = serverTime - Date.now();
    // A HEAD response has no body and CORS hides its Date header, so a GET is sent to learn the
    // server's time.
    if (Number.isNaN(serverTime) && request.method === 'HEAD') {
      await Promise.allSettled([send({ ...request, method: 'GET', maxBytes: 0 })]);
    }
  }

  async function send(request: S3Request): Promise<S3Response> {
    const isChange = request.method !== 'GET' && request.method !== 'HEAD';
    let credentials = await getCredentials();
    let mayRefresh = typeof source === 'function';
    let isRepeat = false;
    /** `isUnclear` is a failure after which the request may have taken effect. */
    function again(failure: FsError, isUnclear = false, askedMs = 0) {
      if (isUnclear && request.deadline) throw failure;
      isRepeat ||= isUnclear;
      return new TryAgain(failure, askedMs);
    }
    return withRetries(RETRIES, async () => {
      const signedOffsetMs = clockOffsetMs;
      const signed = await sign(request, credentials);
      if (Date.now() > (request.deadline ?? Infinity)) throw new FsError('ABORTED');
      let response: S3Response;
      try {
        response = { ...(await exchange(request, signed)), isRepeat };
      } catch (cause) {
        const message = `${url} could not be reached. Check the network, and in a browser the bucket's CORS rules.`;
        // UNKNOWN, because a change that got no answer may have been stored.
        return again(new FsError(isChange ? 'UNKNOWN' : 'NO_ACCESS', { message, cause }), true);
      }
      const { status } = response;
      // Completing an upload can fail after its 200 has been sent.
      const xml = status >= 300 || request.method === 'POST' ? xmlOf(response) : undefined;
      const code = xml?.name === 'Error' ? valueOf(xml, 'Code') : undefined;
      const isAnswer =
        (status >= 200 && status < 300 && !code) || request.accepts?.includes(status);
      if (isAnswer && code !== 'NoSuchBucket') return response;
      const failure = toFailure(status, code);
      if (status === 403) await learnTime(request, response, xml);
      if (status === 403 && clockOffsetMs !== signedOffsetMs) return again(failure);
      if (mayRefresh && (failure.code === 'PERMISSION_DENIED' || (status === 400 && !code))) {
        mayRefresh = false;
        credentials = await getCredentials(credentials);
        return again(failure);
      }
      // A 409 is another change to the key that is under way. A write that accepts it has its own retry.
      const isPassing =
        [200, 408, 409, 429].includes(status) ||
        code === 'RequestTimeout' ||
        (status >= 500 && failure.code === 'UNKNOWN');
      if (!isPassing) throw failure;
      const askedMs = retryAfterMs(response.headers) || (status === 429 ? THROTTLED_DELAY_MS : 0);
      return again(failure, status === 200 || status >= 500, askedMs);
    });
  }

  return { url, send, now };
}

export type S3Client = ReturnType<typeof createClient>;
