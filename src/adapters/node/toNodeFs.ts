import { checkFs } from '../../base/arguments.js';
import type { Fs } from '../../fs/types.js';
import { toNodeError, typeError } from './errors.js';
import { createOperations } from './operations.js';
import { Dirent, Stats } from './stats.js';

type Promises = ReturnType<typeof createOperations>;
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a result's type depends on the options
type Callback = (error: (Error & { code: string }) | null, result?: any) => void;

const CONSTANTS = { F_OK: 0, X_OK: 1, W_OK: 2, R_OK: 4, COPYFILE_EXCL: 1 };

export type NodeFs = Record<keyof Promises, (...args: [...unknown[], Callback]) => void> & {
  promises: Promises;
  constants: typeof CONSTANTS;
  Stats: typeof Stats;
  Dirent: typeof Dirent;
};

const SYSCALLS: Record<string, string> = {
  readFile: 'open',
  writeFile: 'open',
  appendFile: 'open',
  truncate: 'open',
  readdir: 'scandir',
  copyFile: 'copyfile',
};

/**
 * `fs` with the callback functions of `node:fs`, and its `promises`, for isomorphic-git and the
 * like. It has no synchronous calls, descriptors, streams, links or modes.
 */
export function toNodeFs(fs: Fs): NodeFs {
  checkFs('fs', fs);
  const promises: Record<string, unknown> = {};
  const callbacks: Record<string, unknown> = {};
  for (const [name, operation] of Object.entries(createOperations(fs))) {
    const run = (...args: unknown[]) =>
      (operation as (...given: unknown[]) => Promise<unknown>)(...args).catch((error: unknown) => {
        throw toNodeError(error, SYSCALLS[name] ?? name, args[0]);
      });
    promises[name] = run;
    callbacks[name] = (...args: unknown[]) => {
      const callback = args.pop() as Callback;
      if (typeof callback !== 'function')
        throw typeError('ERR_INVALID_ARG_TYPE', 'The last argument must be a callback.');
      run(...args).then((result) => callback(null, result), callback);
    };
  }
  return { ...callbacks, promises, constants: CONSTANTS, Stats, Dirent } as NodeFs;
}
