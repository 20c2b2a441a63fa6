// How an `Fs` that wraps another says so, for code that must look through it.
import type { Fs } from './types.js';

export interface Wrapper {
  kind: 'vault' | 'versions';
  inner: Fs;
  /** A vault's files through the keys that it has now, which a later lock does not take away. */
  holdOpen?: () => Fs;
  /** Encrypts text that is kept outside a vault, with the key that the vault has now. */
  seal?: (text: string) => Promise<string>;
  unseal?: (sealed: string) => Promise<string>;
  /** Gives the versions of `from` to `to`, after a rename that did not go through this wrapper. */
  followRename?: (from: string, to: string) => Promise<void>;
  /** Keeps the content of the file `source` as an earlier version of `path`. */
  addVersion?: (path: string, source: string) => Promise<void>;
}

/** An enumerable key, so that an `Fs` which an app has spread into a wrapper still carries it. */
export const WRAPPER = /* @__PURE__ */ Symbol('cubbyfs.layer');

export const wrapperOf = (fs: Fs): Wrapper | undefined => (fs as { [WRAPPER]?: Wrapper })[WRAPPER];

/** The topmost wrapper of this kind, at `fs` or under it. */
export function findWrapper(fs: Fs, kind: Wrapper['kind']): Wrapper | undefined {
  const wrapper = wrapperOf(fs);
  return !wrapper || wrapper.kind === kind ? wrapper : findWrapper(wrapper.inner, kind);
}

/** The `Fs` under all wrappers. */
export function storageOf(fs: Fs): Fs {
  const wrapper = wrapperOf(fs);
  return wrapper ? storageOf(wrapper.inner) : fs;
}
