import { FsError, type FsErrorCode } from '../../base/errors.js';

const ERRORS = {
  EPERM: [1, 'operation not permitted'],
  ENOENT: [2, 'no such file or directory'],
  EIO: [5, 'i/o error'],
  EACCES: [13, 'permission denied'],
  EBUSY: [16, 'resource busy or locked'],
  EEXIST: [17, 'file already exists'],
  ENOTDIR: [20, 'not a directory'],
  EISDIR: [21, 'illegal operation on a directory'],
  EINVAL: [22, 'invalid argument'],
  EFBIG: [27, 'file too large'],
  ENOSPC: [28, 'no space left on device'],
  ENOSYS: [38, 'function not implemented'],
  ENOTEMPTY: [39, 'directory not empty'],
} as const;

type Errno = keyof typeof ERRORS;

const FROM_FS: Partial<Record<FsErrorCode, Errno>> = {
  NOT_FOUND: 'ENOENT',
  ALREADY_EXISTS: 'EEXIST',
  NOT_A_FILE: 'EISDIR',
  NOT_A_DIRECTORY: 'ENOTDIR',
  NOT_EMPTY: 'ENOTEMPTY',
  INVALID_PATH: 'EINVAL',
  INVALID_ARGUMENT: 'EINVAL',
  NO_ACCESS: 'EACCES',
  PERMISSION_DENIED: 'EACCES',
  LOCKED: 'EACCES',
  CONFLICT: 'EBUSY',
  QUOTA_EXCEEDED: 'ENOSPC',
  TOO_LARGE: 'EFBIG',
  UNSUPPORTED: 'ENOSYS',
};

/** Thrown inside an operation; `toNodeError` adds the call and the path. */
export class SystemFailure extends Error {
  readonly errno: Errno;

  constructor(errno: Errno) {
    super(errno);
    this.errno = errno;
  }
}

export const typeError = (code: string, message: string) =>
  Object.assign(new TypeError(message), { code });

export function toNodeError(cause: unknown, syscall: string, path: unknown): unknown {
  const code =
    cause instanceof FsError
      ? (FROM_FS[cause.code] ?? 'EIO')
      : cause instanceof SystemFailure && cause.errno;
  if (!code) return cause;
  const [number, text] = ERRORS[code];
  const error = new Error(`${code}: ${text}, ${syscall} '${String(path)}'`, { cause });
  return Object.assign(error, { code, errno: -number, syscall, path });
}
