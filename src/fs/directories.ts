import { hasCode, ifFound } from '../base/errors.js';
import type { Entry, Fs } from './types.js';

/** What is in a directory. A missing one counts as empty. */
export const entriesIn = async (fs: Fs, path: string): Promise<Entry[]> =>
  (await ifFound(fs.readdir(path))) ?? [];

/**
 * A quicker way to list names alone. It is kept under the `readdir` that it stands in for, so a
 * wrapper with a `readdir` of its own is never passed by.
 */
export const nameListers = /* @__PURE__ */ new WeakMap<
  Fs['readdir'],
  (path: string) => Promise<string[] | undefined>
>();

/** The names in a directory, in any order. `path` must be normalized. */
export const namesIn = async (fs: Fs, path: string): Promise<string[]> =>
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is a key, and is not called.
  (await nameListers.get(fs.readdir)?.(path)) ??
  (await entriesIn(fs, path)).map(({ name }) => name);

/** The batch operation that removes whatever is at `path`, if anything is. */
export const removal = (path: string) =>
  ({ op: 'rm', path, recursive: true, force: true }) as const;

/** `undefined` unless a file is there that can be read. */
export const textAt = (fs: Fs, path: string): Promise<string | undefined> =>
  fs.readText(path).catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND', 'NOT_A_FILE', 'NOT_A_DIRECTORY', 'CORRUPT')) return undefined;
    throw error;
  });
