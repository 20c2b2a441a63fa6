// How an `Fs` that wraps another says so, for code that must look through it.
import type { Fs } from '../fs/types.js';

export interface Layer {
  kind: 'vault' | 'versions';
  inner: Fs;
  /** A vault's files through the keys that it has now, which a later lock does not take away. */
  holdOpen?: () => Fs;
}

/** An enumerable key, so that an `Fs` which an app has spread into a wrapper still carries it. */
export const LAYER = /* @__PURE__ */ Symbol('cubbyfs.layer');

export const layerOf = (fs: Fs): Layer | undefined => (fs as { [LAYER]?: Layer })[LAYER];

/** The topmost wrapper of this kind, at `fs` or under it. */
export function findLayer(fs: Fs, kind: Layer['kind']): Layer | undefined {
  const layer = layerOf(fs);
  return !layer || layer.kind === kind ? layer : findLayer(layer.inner, kind);
}

/** The `Fs` under all wrappers. */
export function storageOf(fs: Fs): Fs {
  const layer = layerOf(fs);
  return layer ? storageOf(layer.inner) : fs;
}
