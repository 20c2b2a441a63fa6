import { checkFs, checkInteger, checkOptions } from '../base/arguments.js';
import { buildFs } from '../fs/buildFs.js';
import { toBytes } from '../fs/bytes.js';
import { FsError, ifFound, type FsErrorCode } from '../base/errors.js';
import { createQueue } from '../base/locks.js';
import { isWithin, normalize } from '../fs/paths.js';
import type { Fs } from '../fs/types.js';
import type { Step } from '../fs/volume.js';

/** A failure that a test injects, and the operations that it applies to. */
export interface Fault {
  /** `write` covers append, copy and mkdir. Looking up an entry is `stat`. Default: any. */
  op?: 'stat' | 'list' | 'read' | 'write' | 'rm' | 'rename' | undefined;
  /** This path and all below it. Default: any. */
  path?: string | undefined;
  /** Default `UNKNOWN`. */
  code?: FsErrorCode | undefined;
  /** How many matching operations succeed first. Default 0. */
  after?: number | undefined;
  /** How many then fail. Default 1; may be `Infinity`. */
  times?: number | undefined;
}

export interface FaultyFsOptions {
  /** Past this many bytes in all, a write is `QUOTA_EXCEEDED`. Default `Infinity`. */
  diskSizeBytes?: number | undefined;
}

export interface FaultyFs extends Fs {
  /** May be changed at any time. */
  diskSizeBytes: number;
  /** Makes matching operations fail before they change anything. Returns a function to stop. */
  inject(fault: Fault): () => void;
}

/** Rejects unless the disk has room for these files at these sizes. */
export async function checkRoom(fs: Fs, diskSizeBytes: number, sizes: Map<string, number>) {
  if (diskSizeBytes === Infinity) return;
  let usedBytes = 0;
  let growthBytes = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  for await (const { path, size } of fs.walk('/')) {
    usedBytes += size;
    if (sizes.has(path)) growthBytes -= size;
  }
  if (growthBytes > 0 && usedBytes + growthBytes > diskSizeBytes) {
    throw new FsError('QUOTA_EXCEEDED', { path: [...sizes.keys()][0] });
  }
}

/** Wraps an `Fs` so that a test can make it fail, or fill up. */
export function faultyFs(inner: Fs, options: FaultyFsOptions = {}): FaultyFs {
  checkFs('inner', inner);
  const { diskSizeBytes = Infinity } = checkOptions(options);
  if (diskSizeBytes !== Infinity) checkInteger('diskSizeBytes', diskSizeBytes, 0);
  const faults = new Set<Fault & { path: string; after: number; times: number }>();
  const inTurn = createQueue();

  function trip(op: Fault['op'], ...paths: string[]) {
    for (const fault of faults) {
      const path = paths.find((each) => isWithin(each, fault.path));
      if (path === undefined || (fault.op ?? op) !== op || fault.after-- > 0) continue;
      if (fault.times-- > 0) throw new FsError(fault.code ?? 'UNKNOWN', { path });
    }
  }

  async function applyWithinDisk(steps: Step[]) {
    const whole: Step<never>[] = [];
    for (const step of steps) {
      whole.push(step.op === 'rm' ? step : { ...step, data: await toBytes(step.data) });
    }
    return inTurn(inner, async () => {
      const sizes = new Map<string, number>();
      for (const step of whole) {
        const { path } = step;
        const kept =
          step.op === 'append' ? (sizes.get(path) ?? (await ifFound(inner.stat(path)))?.size) : 0;
        sizes.set(path, step.op === 'rm' ? 0 : (kept ?? 0) + step.data.length);
      }
      await checkRoom(inner, fs.diskSizeBytes, sizes);
      return inner.batch(whole);
    });
  }

  const fs: FaultyFs = {
    ...buildFs({
      capabilities: inner.capabilities,
      stat: async (path) => (trip('stat', path), ifFound(inner.stat(path))),
      list: async (path) => (trip('list', path), inner.readdir(path)),
      async read(path, range) {
        trip('read', path);
        // The entry is read before the content, so a write in between leaves its version too old
        // and never too new.
        return { entry: await inner.stat(path), body: await inner.readFile(path, range) };
      },
      async apply(steps) {
        for (const { op, path } of steps) trip(op === 'rm' ? 'rm' : 'write', path);
        return fs.diskSizeBytes === Infinity ? inner.batch(steps) : applyWithinDisk(steps);
      },
      mkdir: async (path) => (trip('write', path), inner.mkdir(path)),
      rename: async (from, to, overwrite) => (
        trip('rename', from, to),
        inner.rename(from, to, { overwrite })
      ),
      watch: (path, listener) => inner.watch(path, listener),
      close: () => inner.close(),
    }),
    diskSizeBytes,
    inject({ path = '/', after = 0, times = 1, ...rest }) {
      const fault = { ...rest, path: normalize(path), after, times };
      faults.add(fault);
      return () => void faults.delete(fault);
    },
  };
  return fs;
}
