import { checkFs, checkFunction, checkOptions } from '../../base/arguments.js';
import { notify } from '../../fs/changes.js';
import type { Fs } from '../../fs/types.js';

export interface ZipProgress {
  /** Bytes of file content so far, before compression. */
  loaded: number;
  total: number;
  /** The file that is being processed, as a path in the `Fs`. */
  path: string;
}

export interface ZipOptions {
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: ZipProgress) => void) | undefined;
}

export function checkZipArguments(fs: Fs, options: ZipOptions): void {
  checkFs('fs', fs);
  const { onProgress } = checkOptions(options);
  if (onProgress !== undefined) checkFunction('onProgress', onProgress);
}

/** Returns a function that counts bytes as done. */
export function trackProgress(files: readonly { size: number }[], { onProgress }: ZipOptions) {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let loaded = 0;
  return (path: string, sizeBytes: number): void => {
    loaded += sizeBytes;
    if (onProgress) notify(onProgress, { loaded: Math.min(loaded, total), total, path });
  };
}
