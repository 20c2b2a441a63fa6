// How paths, entries and errors of the disk look to an Fs.
import type { BigIntStats } from 'node:fs';
import { lstat, rename } from 'node:fs/promises';
import { join, sep } from 'node:path';
import type { DriverEntry } from '../../fs/driver.js';
import { FsError, type FsErrorCode } from '../../base/errors.js';
import { sleep } from '../../base/sleep.js';

export const LOCK = '.cubbyfs-lock';
export const TEMPORARY = '.cubbyfs-tmp-';

/** The lock and unfinished writes are in the root, and are never listed. */
export const isReserved = (name: string): boolean => /^\.cubbyfs-(lock$|tmp-)/i.test(name);

const CODES: Record<string, FsErrorCode | undefined> = {
  ENOENT: 'NOT_FOUND',
  ENOTDIR: 'NOT_A_DIRECTORY',
  EISDIR: 'NOT_A_FILE',
  ENOTEMPTY: 'NOT_EMPTY',
  EEXIST: 'ALREADY_EXISTS',
  EACCES: 'PERMISSION_DENIED',
  EPERM: 'PERMISSION_DENIED',
  EROFS: 'PERMISSION_DENIED',
  ELOOP: 'PERMISSION_DENIED',
  ENOSPC: 'QUOTA_EXCEEDED',
  EDQUOT: 'QUOTA_EXCEEDED',
  EFBIG: 'TOO_LARGE',
  ENAMETOOLONG: 'INVALID_PATH',
};

export const errnoOf = (error: unknown): string =>
  String((error as { code?: unknown } | null)?.code);

export function fromErrno(cause: unknown): never {
  // A source stream's error may have a code too, but it has no system call.
  const code = (cause as { syscall?: string } | null)?.syscall && CODES[errnoOf(cause)];
  const message =
    code === 'INVALID_PATH' ? 'The name or path is too long for this disk.' : undefined;
  throw code ? new FsError(code, { cause, message }) : cause;
}

export function ifPresent<T>(promise: Promise<T>): Promise<T | undefined> {
  return promise.catch((error: unknown) => {
    if (['ENOENT', 'ENOTDIR'].includes(errnoOf(error))) return undefined;
    throw error;
  });
}

const MAX_RENAME_DELAY_MS = 1000;

/**
 * Windows refuses to rename a file, or to replace it, while a reader or a virus scanner has it
 * open. That passes, so this tries for about two seconds. `before` runs before each attempt.
 */
export async function renameWhenFree(from: string, to: string, before?: () => Promise<void>) {
  const passing = ['EPERM', 'EBUSY', ...(sep === '\\' ? ['EACCES'] : [])];
  for (let delayMs = 8; ; delayMs *= 2) {
    try {
      await before?.();
      return await rename(from, to);
    } catch (error) {
      if (!passing.includes(errnoOf(error)) || delayMs > 2 * MAX_RENAME_DELAY_MS) throw error;
      await sleep(Math.min(delayMs, MAX_RENAME_DELAY_MS));
    }
  }
}

export const look = (location: string) => ifPresent(lstat(location, { bigint: true }));

/** `undefined` for a link, a device and the like. */
export function toDriverEntry(stats: BigIntStats): DriverEntry | undefined {
  const { ino, mtimeNs, size } = stats;
  const times = {
    modifiedAt: Number(stats.mtimeMs),
    createdAt: Number(stats.birthtimeMs) || undefined,
  };
  if (stats.isDirectory()) return { kind: 'directory', size: 0, version: `${ino}`, ...times };
  if (!stats.isFile()) return undefined;
  return { kind: 'file', size: Number(size), version: `${ino}-${mtimeNs}-${size}`, ...times };
}

/** Where `path` is on disk, and what is there. No link is followed, so none can lead out of `root`. */
export async function locate(root: string, path: string) {
  const names = path.split('/').filter(Boolean);
  const refused = names.find(
    // On Windows these would name another folder, a drive, or a file under another name.
    (name, index) => (!index && isReserved(name)) || (sep === '\\' && /[\\:]|[. ]$/.test(name)),
  );
  if (refused) {
    throw new FsError('INVALID_PATH', {
      path,
      message: `The name "${refused}" cannot be used here.`,
    });
  }
  let stats: BigIntStats | undefined;
  for (let count = 1; count <= names.length; count++) {
    stats = await look(join(root, ...names.slice(0, count)));
    if (!stats) break;
    if (!toDriverEntry(stats)) {
      const message = `"${names[count - 1]}" is a link or a special file, which nodeFs never opens.`;
      throw new FsError('PERMISSION_DENIED', { path, message });
    }
  }
  return { location: join(root, ...names), stats };
}
