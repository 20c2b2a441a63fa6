// What downloads and the file cache both ask of a server's answer.
import { guessType } from '../fs/entry.js';
import { FsError, type FsErrorCode } from '../base/errors.js';

const STATUS_CODES: Record<number, FsErrorCode | undefined> = {
  401: 'PERMISSION_DENIED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  410: 'NOT_FOUND',
};
const NEVER_HTML = /^(video|audio|image|font|model)\/|^application\/(pdf|zip|gzip|wasm)$/;

export const isHtml = (type: string | null | undefined): boolean =>
  /^text\/html\b/i.test(type ?? '');

export const isEncoded = ({ headers }: Response): boolean =>
  (headers.get('content-encoding') ?? 'identity').toLowerCase() !== 'identity';

/** The size of the body, unless it is compressed. Another origin may hide that it is. */
export function lengthOf(response: Response): number | undefined {
  const length = response.headers.get('content-length') ?? '';
  return /^\d+$/.test(length) && !isEncoded(response) ? Number(length) : undefined;
}

/** The browser itself fails a cross-origin body that is short of its length on the wire. */
export const isLengthExact = (response: Response): boolean => response.type !== 'cors';

export function webPageError(path?: string): FsError {
  const message =
    'The server sent a web page, not the file. Check the URL, and whether the network wants a sign-in.';
  return new FsError('UNKNOWN', { path, message });
}

/** Why `response` is not the whole of a file called `name`, if it is not. */
export function refusal(response: Response, name: string): FsError | undefined {
  const { status, statusText, headers } = response;
  if (status !== 200 && status !== 203) {
    const message = status
      ? `The server answered ${`${status} ${statusText}`.trim()}, not with the file. Check the URL and its credentials.`
      : 'The response is opaque, so it cannot be stored. Fetch it with CORS.';
    return new FsError(STATUS_CODES[status] ?? 'UNKNOWN', { message, cause: response });
  }
  const isPage = isHtml(headers.get('content-type')) && NEVER_HTML.test(guessType(name));
  return isPage ? webPageError() : undefined;
}

export function cutShort(loaded: number, total: number | undefined, cause?: unknown): FsError {
  const part = total === undefined ? loaded : `${loaded} of ${total}`;
  const message = `The connection ended after ${part} bytes, so the file is incomplete. Try again.`;
  return new FsError('UNKNOWN', { message, cause });
}

export function unreachable(cause: unknown): FsError {
  const message = `The server could not be reached (${String(cause)}). Check the network, and CORS for another origin.`;
  return new FsError('UNKNOWN', { message, cause });
}

/** Lets go of the connection. A body that has failed already has nothing to cancel. */
export const discardBody = (response: Response): void =>
  void response.body?.cancel().catch(() => {});
