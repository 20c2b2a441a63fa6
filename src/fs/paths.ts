import { FsError } from '../base/errors.js';

const MAX_LENGTH = 4096;
const MAX_SEGMENTS = 48;

function invalidPath(path: unknown, reason: string): FsError {
  return new FsError('INVALID_PATH', {
    path: typeof path === 'string' ? path.slice(0, 200) : undefined,
    message: `The path ${reason}.`,
  });
}

function checkType(path: unknown): string {
  if (typeof path === 'string') return path;
  throw invalidPath(path, `must be a string, but is ${path === null ? 'null' : typeof path}`);
}

/** Short, plain and normal already, as nearly every path is. */
const PLAIN = /^(\/[\w%-][\w.%-]{0,80}){1,48}$/;

export function normalize(path: string): string {
  if (PLAIN.test(checkType(path))) return path;
  if (path.includes('\0')) throw invalidPath(path, 'must not hold a NUL character');
  // A disk would store half a surrogate pair as U+FFFD, so two names would collide.
  if (/\p{Cs}/u.test(path)) throw invalidPath(path, 'must not hold half of a surrogate pair');
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..') {
      if (names.pop() === undefined) throw invalidPath(path, 'must not climb above the root');
    } else if (name && name !== '.') names.push(name);
  }
  const normal = `/${names.join('/')}`;
  if (normal.length > MAX_LENGTH) throw invalidPath(path, 'must not pass 4,096 characters');
  if (names.length > MAX_SEGMENTS) throw invalidPath(path, 'must not pass 48 segments');
  return normal;
}

// These four take normalized paths, and check nothing.
export const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/')) || '/';
export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
export const childOf = (path: string, name: string): string =>
  path === '/' ? `/${name}` : `${path}/${name}`;
/** Whether `path` is `directory` or below it. */
export const isWithin = (path: string, directory: string): boolean =>
  path === directory || path.startsWith(childOf(directory, ''));

export function extensionOf(path: string): string {
  const name = nameOf(path);
  const dot = name.lastIndexOf('.');
  return dot > 0 ? name.slice(dot) : '';
}

/** POSIX path helpers. Each throws `INVALID_PATH` for a path that an `Fs` would refuse. */
export const paths = {
  /** `a//./b/` gives `/a/b`. */
  normalize,
  /** Joins the parts, and normalizes the result. */
  join: (...parts: string[]): string => normalize(parts.map(checkType).join('/')),
  /** `/a/b.txt` gives `/a`. The root is its own parent. */
  dirname: (path: string): string => parentOf(normalize(path)),
  /** `/a/b.txt` gives `b.txt`. */
  basename: (path: string): string => nameOf(normalize(path)),
  /** `/a/b.tar.gz` gives `.gz`; `/.env` gives an empty string. */
  extname: (path: string): string => extensionOf(normalize(path)),
};
