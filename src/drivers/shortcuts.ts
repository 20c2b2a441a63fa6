import type { Fs } from '../fs/types.js';

/**
 * What a driver can do more cheaply for sync, which knows its own files: none is a directory, and
 * none ever changes. So nothing is looked up before a transfer or after it, and the entry that a
 * write gives has no version.
 */
export interface Shortcuts extends Partial<Pick<Fs, 'readFile' | 'writeFile'>> {
  /** Calls `listener` when another client has written, for a server that says so without polling. */
  watchOthers?: (listener: () => void) => () => void;
}

/** The key is the driver's own `Fs`, so that a wrapper around it is never passed by. */
export const shortcuts = /* @__PURE__ */ new WeakMap<Fs, Shortcuts>();

export const withShortcuts = (fs: Fs): Fs & Shortcuts =>
  shortcuts.has(fs) ? { ...fs, ...shortcuts.get(fs) } : fs;
