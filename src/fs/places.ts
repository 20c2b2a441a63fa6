import type { Fs } from './types.js';

/**
 * The driver's `place` for an `Fs`, which names its storage across reloads. The key is the method,
 * so that an app's wrapper has the same place only if it reads the same files.
 */
export const places = /* @__PURE__ */ new WeakMap<Fs['readFile'], string | undefined>();
