const MESSAGES = {
  NOT_FOUND: 'Nothing is stored there. Check the path, or create it first.',
  ALREADY_EXISTS: 'It already exists. Choose another name, or pass overwrite: true.',
  NOT_A_FILE: 'It is a directory. Name a file instead.',
  NOT_A_DIRECTORY: 'A file is where a directory is needed. Choose another path.',
  NOT_EMPTY: 'The directory is not empty. Empty it, or remove it with recursive: true.',
  INVALID_PATH: 'The path is not valid.',
  INVALID_ARGUMENT: 'An argument is not valid.',
  NO_ACCESS: 'Storage is not available here. Check that the browser allows site data.',
  PERMISSION_DENIED: 'Access was refused. Ask the user for permission again.',
  CONFLICT: 'It changed since it was read. Read it again, then retry.',
  QUOTA_EXCEEDED: 'Storage is full. Free some space, then retry.',
  TOO_LARGE: 'It is too large.',
  LOCKED: 'Not authenticated. Unlock the vault first.',
  CORRUPT: 'The stored data is damaged. Restore it from a backup.',
  ABORTED: 'The operation was aborted.',
  UNSUPPORTED: 'This is not supported here.',
  UNKNOWN: 'Storage failed.',
};

export type FsErrorCode = keyof typeof MESSAGES;

interface FsErrorOptions {
  path?: string | undefined;
  /** Replaces the code's usual message. */
  message?: string | undefined;
  cause?: unknown;
}

/** What every cubbyfs call rejects with. Branch on `code`; the message is for people. */
export class FsError extends Error {
  override readonly name = 'FsError';
  readonly code: FsErrorCode;
  /** The file or directory concerned, if there is one. */
  readonly path: string | undefined;

  constructor(code: FsErrorCode, { path, message = MESSAGES[code], cause }: FsErrorOptions = {}) {
    super(path ? `${path}: ${message}` : message, { cause });
    this.code = code;
    this.path = path;
  }
}

// AbortError is absent on purpose: Chromium also reports a full disk that way.
const NATIVE_CODES: Record<string, FsErrorCode | undefined> = {
  QuotaExceededError: 'QUOTA_EXCEEDED',
  NotFoundError: 'NOT_FOUND',
  NotAllowedError: 'PERMISSION_DENIED',
  SecurityError: 'NO_ACCESS',
  NotSupportedError: 'UNSUPPORTED',
};

/** Wraps whatever was thrown, keeping it as the `cause`. */
export function toFsError(cause: unknown, path?: string): FsError {
  if (cause instanceof FsError) {
    return cause.path || !path
      ? cause
      : new FsError(cause.code, { path, message: cause.message, cause: cause.cause });
  }
  const code = NATIVE_CODES[(cause as Error | undefined)?.name ?? ''];
  if (code) return new FsError(code, { path, cause });
  return new FsError('UNKNOWN', { path, cause, message: `Failed with ${String(cause)}` });
}

/** The error's message, without the path that the constructor put before it. */
export const withoutPath = ({ path, message }: FsError): string =>
  path ? message.slice(path.length + 2) : message;

export function hasCode(error: unknown, ...codes: FsErrorCode[]): error is FsError {
  return error instanceof FsError && codes.includes(error.code);
}

/** Returns `undefined` where the promise rejects with `NOT_FOUND`. */
export function ifFound<T>(promise: Promise<T>): Promise<T | undefined> {
  return promise.catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  });
}

export function throwIfAborted(signal: AbortSignal | undefined, path?: string): void {
  if (signal?.aborted) throw new FsError('ABORTED', { path, cause: signal.reason });
}

export function newerFormat(path?: string, cause?: unknown): FsError {
  const message = 'This was stored by a newer version of cubbyfs. Upgrade to open it.';
  return new FsError('UNSUPPORTED', { path, message, cause });
}

export function vaultAppeared(): FsError {
  const message = 'A passphrase was set on this storage meanwhile. Try again through its vault.';
  return new FsError('LOCKED', { message });
}

/** The same error, about the path that the wrapper's caller knows. */
export function movedError(error: FsError, path: string | undefined): FsError {
  return new FsError(error.code, { path, message: withoutPath(error), cause: error.cause });
}
