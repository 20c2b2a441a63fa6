import { checkFs, checkOptional, checkOptions, invalidArgument } from '../../base/arguments.js';
import { FsError, toFsError, type FsErrorCode } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import type { Fs } from '../../fs/types.js';
import { allowsRange, preconditionStatus } from './conditions.js';
import { contentDisposition, escapeText, needsSandbox, safeType } from './fileHeaders.js';
import { selectRange } from './ranges.js';

export interface RespondWithFileOptions {
  /** Lets stored HTML and SVG run script in the app's origin. Only for files that you trust. */
  allowScripts?: boolean | undefined;
  /** Has the browser save the file, not show it. */
  attachment?: boolean | undefined;
  /** Adds headers, or replaces `Cache-Control`, `Content-Type`, `ETag` and the like. */
  headers?: HeadersInit | undefined;
}

const STATUSES: Partial<Record<FsErrorCode, number>> = {
  NOT_FOUND: 404,
  NOT_A_FILE: 404,
  NOT_A_DIRECTORY: 404,
  INVALID_PATH: 400,
  LOCKED: 403,
  PERMISSION_DENIED: 403,
};

export function errorResponse(thrown: unknown, request: Pick<Request, 'method'>): Response {
  const { code, message } = toFsError(thrown);
  return new Response(request.method === 'HEAD' ? null : message, {
    status: STATUSES[code] ?? 500,
    headers: { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' },
  });
}

/** As `respondWithFile`, but a failure of the storage is thrown. */
export async function fileResponse(
  fs: Fs,
  path: string,
  request: Pick<Request, 'method' | 'headers'>,
  options: RespondWithFileOptions,
): Promise<Response> {
  const entry = await fs.stat(path);
  if (entry.kind !== 'file') throw new FsError('NOT_A_FILE', { path: entry.path });
  const headers = new Headers(options.headers);
  const orDefault = (name: string, value: string) => {
    if (!headers.has(name)) headers.set(name, value);
    return headers.get(name) ?? value;
  };
  const validators = {
    etag: orDefault('etag', `"${escapeText(entry.version)}"`),
    lastModified: orDefault('last-modified', new Date(entry.modifiedAt).toUTCString()),
  };
  orDefault('cache-control', 'no-cache');
  headers.set('accept-ranges', 'bytes');
  const early = preconditionStatus(request.headers, validators);
  if (early) return new Response(null, { status: early, headers });

  // Ranges are defined for GET alone (RFC 9110, 14.2).
  const isRanged = request.method === 'GET' && allowsRange(request.headers, validators);
  const range = selectRange(isRanged ? request.headers.get('range') : null, entry.size);
  if (range === 'unsatisfiable') {
    headers.set('content-range', `bytes */${entry.size}`);
    return new Response(null, { status: 416, headers });
  }

  const type = safeType(headers.get('content-type') ?? entry.type);
  const disposition = options.attachment ? 'attachment' : 'inline';
  headers.set('content-type', type);
  headers.set('x-content-type-options', 'nosniff');
  orDefault('content-disposition', contentDisposition(disposition, entry.name));
  if (options.allowScripts !== true && needsSandbox(type)) {
    headers.append('content-security-policy', "sandbox; script-src 'none'");
  }
  const [start, end] = range === 'whole' ? [0, entry.size] : range;
  headers.set('content-length', `${end - start}`);
  if (range !== 'whole') headers.set('content-range', `bytes ${start}-${end - 1}/${entry.size}`);
  if (request.method === 'HEAD') return new Response(null, { headers });

  const body = await fs.readStream(path, { start, end });
  if ((await fs.stat(path)).version !== entry.version) {
    // These bytes may not be the ones that the headers describe.
    await body.cancel();
    throw new FsError('CONFLICT', { path });
  }
  return new Response(body, { status: range === 'whole' ? 200 : 206, headers });
}

/**
 * Answers a GET or HEAD with a stored file, by RFC 9110: 200, 206, 304, 412 or 416. It reads only
 * the bytes asked for. A missing file is a 404, a locked vault a 403 and other failures a 500.
 */
export async function respondWithFile(
  fs: Fs,
  path: string,
  request: Pick<Request, 'method' | 'headers'>,
  options: RespondWithFileOptions = {},
): Promise<Response> {
  checkFs('fs', fs);
  checkOptional('allowScripts', checkOptions(options).allowScripts, 'boolean');
  if (typeof (request as Partial<Request> | null)?.headers?.get !== 'function') {
    throw invalidArgument('request', 'a Request', request);
  }
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return new Response(null, { status: 405, headers: { allow: 'GET, HEAD' } });
  }
  return retryConflicts(() => fileResponse(fs, path, request, options)).catch((error: unknown) =>
    errorResponse(error, request),
  );
}
