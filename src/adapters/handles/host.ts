import type { AccessMode } from '../../drivers/handles/native.js';
import { FsError, type FsErrorCode } from '../../base/errors.js';
import { isWithin } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';

/**
 * The `Fs` behind a tree of handles, and optional rules that the picker mock uses to imitate a
 * browser.
 */
export interface Host {
  fs: Fs;
  rootName: string;
  /**
   * Checks permission, and may ask the user if `canPrompt`. Without this method, whatever the `Fs`
   * can do is allowed.
   */
  permission?(path: string, mode: AccessMode, canPrompt: boolean): Promise<PermissionState>;
  /** Refuses more names than the standard does. */
  isNameAllowed?(name: string): boolean;
  /** Rejects if `path` may not grow to this size. */
  checkSpace?(path: string, sizeBytes: number): Promise<void>;
}

export const domError = (name: string, message: string) => new DOMException(message, name);

const DOM_NAMES: Partial<Record<FsErrorCode, string>> = {
  NOT_FOUND: 'NotFoundError',
  NOT_A_FILE: 'TypeMismatchError',
  NOT_A_DIRECTORY: 'TypeMismatchError',
  NOT_EMPTY: 'InvalidModificationError',
  ALREADY_EXISTS: 'InvalidModificationError',
  INVALID_ARGUMENT: 'InvalidModificationError',
  NO_ACCESS: 'SecurityError',
  PERMISSION_DENIED: 'NotAllowedError',
  LOCKED: 'NotAllowedError',
  QUOTA_EXCEEDED: 'QuotaExceededError',
  TOO_LARGE: 'QuotaExceededError',
  CORRUPT: 'NotReadableError',
  ABORTED: 'AbortError',
  UNSUPPORTED: 'NotSupportedError',
};

/** Runs `work`, turning an `FsError` into the error that a browser would throw. */
export async function asBrowser<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof FsError)) throw cause;
    if (cause.code === 'INVALID_PATH') throw new TypeError(cause.message, { cause });
    throw Object.assign(domError(DOM_NAMES[cause.code] ?? 'InvalidStateError', cause.message), {
      cause,
    });
  }
}

export async function permissionOf(host: Host, path: string, mode: AccessMode, canPrompt: boolean) {
  if (mode === 'readwrite' && !host.fs.capabilities.writable) return 'denied';
  return (await host.permission?.(path, mode, canPrompt)) ?? 'granted';
}

/** As in Chromium, a change prompts for permission and a read does not. */
export async function checkAccess(host: Host, path: string, mode: AccessMode): Promise<void> {
  if ((await permissionOf(host, path, mode, mode === 'readwrite')) === 'granted') return;
  throw domError('NotAllowedError', `${path}: There is no ${mode} permission.`);
}

/** Converts a value as Web IDL does for a USVString. */
const toUsvString = (value: unknown): string => String(value).replace(/\p{Cs}/gu, '\uFFFD');

export function checkName(host: Host, value: unknown): string {
  const name = toUsvString(value);
  if (
    value !== undefined &&
    !/^\.{0,2}$|[/\\\0]/.test(name) &&
    host.isNameAllowed?.(name) !== false
  ) {
    return name;
  }
  throw new TypeError(`The name ${JSON.stringify(name)} is not allowed.`);
}

interface Lock {
  path: string;
  isExclusive: boolean;
}

const locks = /* @__PURE__ */ new WeakMap<Fs, Set<Lock>>();

/** Takes the standard's lock on an entry and all below it, in this thread. Returns its release. */
export function takeLock(fs: Fs, path: string, isExclusive: boolean): () => void {
  const held = locks.get(fs) ?? new Set();
  locks.set(fs, held);
  for (const other of held) {
    const overlaps = isWithin(path, other.path) || isWithin(other.path, path);
    if (overlaps && (isExclusive || other.isExclusive)) {
      throw domError('NoModificationAllowedError', `${other.path}: It is in use.`);
    }
  }
  const lock = { path, isExclusive };
  held.add(lock);
  return () => held.delete(lock);
}
