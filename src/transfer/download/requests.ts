// The HTTP side of a download: what to ask for, and whether an answer continues what we have.
import { invalidArgument } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { isEncoded, lengthOf } from '../../drivers/responses.js';
import type { Remote } from '../../fs/downloadFiles/state.js';

type Target = string | URL | Request;

/** A function is called before every request, so it can sign a new URL. */
export type DownloadSource = Target | (() => Target | Promise<Target>);

export function toRequest(target: Target, headers: HeadersInit | undefined): Request {
  const isTarget = target instanceof Request || target instanceof URL || typeof target === 'string';
  if (!isTarget || !target) {
    throw invalidArgument('source', 'a URL, a Request or a function that gives one', target);
  }
  try {
    const request = new Request(target instanceof Request ? target.clone() : target);
    new Headers(headers).forEach((value, name) => request.headers.set(name, value));
    for (const name of ['range', 'if-range']) request.headers.delete(name);
    return request;
  } catch (cause) {
    const message = `The source or its headers are not valid (${String(cause)}).`;
    throw new FsError('INVALID_ARGUMENT', { message, cause });
  }
}

const isStrong = (etag: string | undefined) => !!etag && !etag.startsWith('W/');

/** Without a strong validator, nothing would tell that the file had changed. */
export const canResume = (remote: Remote): boolean =>
  isStrong(remote.etag) || !!remote.lastModified;

export function describeRemote(response: Response): Remote {
  const header = (name: string) => response.headers.get(name) ?? undefined;
  const [type, lastModified] = [header('content-type'), header('last-modified')];
  // A file can change twice in the second that its date names (RFC 9110, 8.8.2.2).
  const ageMs = (Date.parse(header('date') ?? '') || Date.now()) - Date.parse(lastModified ?? '');
  return {
    id: randomId(),
    total: lengthOf(response),
    // If the server sends only a generic type, the type is guessed from the file's name instead.
    type: /^(application|binary)\/octet-stream/.test(type ?? '') ? undefined : type,
    etag: header('etag'),
    lastModified: ageMs >= 1000 ? lastModified : undefined,
  };
}

/** The HTTP cache would store the file a second time. */
export const fetchWhole = (request: Request, signal: AbortSignal): Promise<Response> =>
  fetch(request.clone(), { signal, cache: 'no-store' });

export async function fetchRest(
  request: Request,
  { etag, lastModified }: Remote,
  offset: number,
  signal: AbortSignal,
): Promise<Response> {
  const plain = request.clone();
  plain.headers.set('range', `bytes=${offset}-`);
  // A weak tag may not go in If-Range, nor may a date if there is a tag (RFC 9110, 13.1.5).
  const validator = etag ? isStrong(etag) && etag : lastModified;
  if (!validator) return fetchWhole(plain, signal);
  const conditional = plain.clone();
  conditional.headers.set('if-range', validator);
  try {
    return await fetchWhole(conditional, signal);
  } catch (error) {
    // If-Range needs a CORS preflight, which many hosts refuse. Range alone needs none.
    const isCrossOrigin = typeof origin === 'string' && new URL(request.url).origin !== origin;
    if (!isCrossOrigin) throw error;
    return fetchWhole(plain, signal);
  }
}

/**
 * Where a 206 starts, and the size of the whole, if it is of the same file and leaves no gap. The
 * validators are compared here too, since some servers ignore If-Range.
 */
export function continuation(response: Response, remote: Remote, offset: number) {
  const { headers } = response;
  const [etag, lastModified] = [headers.get('etag'), headers.get('last-modified')];
  if (isEncoded(response) || (etag && remote.etag && etag !== remote.etag)) return undefined;
  const isConfirmed =
    (!!etag && isStrong(remote.etag)) || (!!lastModified && lastModified === remote.lastModified);
  if (!isConfirmed) return undefined;

  const range = /^bytes (\d+)-\d+\/(\d+|\*)$/i.exec(headers.get('content-range') ?? '');
  if (!range) {
    // Another origin hides Content-Range, unless it exposes it.
    const isRest =
      response.type === 'cors' && offset + (lengthOf(response) ?? NaN) === remote.total;
    return isRest ? { start: offset, total: remote.total } : undefined;
  }
  const [start, total] = [Number(range[1]), range[2] === '*' ? remote.total : Number(range[2])];
  const isSameSize = total !== undefined && total === (remote.total ?? total);
  return start <= offset && isSameSize ? { start, total } : undefined;
}
