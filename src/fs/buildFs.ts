import {
  checkFunction,
  checkOptional,
  checkOptions,
  checkString,
  invalidArgument,
} from '../base/arguments.js';
import {
  chunksOf,
  decodeText,
  isBytes,
  isStream,
  streamOf,
  toBlobParts,
  toBytes,
  toStream,
} from './bytes.js';
import { copyChange } from './changes.js';
import { copy, explicitType, walk } from './copy.js';
import type { Bytes } from './driver.js';
import { FsError, ifFound, toFsError } from '../base/errors.js';
import { parseJson, toJson } from '../base/json.js';
import { createQueue, retryConflicts } from '../base/locks.js';
import { normalize } from './paths.js';
import { applyCheckedSteps, checkStep, isDirect, type Request } from './steps.js';
import type { ByteRange, Entry, Fs } from './types.js';
import type { Step, Volume } from './volume.js';

function checkOffset(name: string, value: number | undefined) {
  if (value !== undefined && value !== Infinity && !Number.isInteger(value)) {
    throw invalidArgument(name, 'an integer', value);
  }
}

function checkRange(range: ByteRange = {}): ByteRange {
  const { start, end } = checkOptions(range);
  checkOffset('start', start);
  checkOffset('end', end);
  return { start, end };
}

function overwrites(options: { overwrite?: boolean | undefined } = {}): boolean {
  const { overwrite = false } = checkOptions(options);
  checkOptional('overwrite', overwrite, 'boolean');
  return overwrite;
}

/** Text that is written back must not have had its other bytes replaced. */
function decodeExactly(bytes: Bytes): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new FsError('UNSUPPORTED', { message: 'This file is not UTF-8.', cause });
  }
}

/** Runs `work` on the normalized path. Whatever goes wrong becomes an `FsError`. */
async function at<T>(input: string, work: (path: string) => Promise<T>): Promise<T> {
  const path = normalize(input);
  try {
    return await work(path);
  } catch (error) {
    throw toFsError(error, path);
  }
}

async function* mapErrors<T>(path: string, source: AsyncIterable<T>): AsyncGenerator<T, void> {
  try {
    yield* source;
  } catch (error) {
    throw toFsError(error, path);
  }
}

/** Adds argument checks, data conversion and the convenience methods to a volume. */
export function buildFs(volume: Volume): Fs {
  const { capabilities } = volume;
  const updates = createQueue();
  const pending = new Set<Promise<unknown>>();
  const slowWrites = new Map<string, Promise<unknown>>();
  /**
   * The target of each rename in progress, by its source. It fills in `movedTo` for wrappers whose
   * events lack it.
   */
  const moves = new Map<string, string>();
  const watchers = new Set<() => void>();

  function change<T>(input: string, work: (path: string) => Promise<T>): Promise<T> {
    const result = at(input, (path) => {
      if (capabilities.writable) return work(path);
      throw new FsError('PERMISSION_DENIED', { path, message: 'This storage is read-only.' });
    });
    pending.add(result);
    return result.finally(() => pending.delete(result));
  }

  /** Keeps writes to one path in call order, though a Blob or a large buffer takes time to read. */
  function apply(requests: readonly Request[]): Promise<(Entry | undefined)[]> {
    const checkedSteps = requests.map((request) => checkStep(request, capabilities));
    const earlier = checkedSteps.flatMap(({ path }) => slowWrites.get(path) ?? []);
    if (
      !earlier.length &&
      checkedSteps.every((checked) => isDirect(checked) && !checked.onProgress)
    ) {
      return volume.apply(checkedSteps as Step[]);
    }
    const run = () => applyCheckedSteps(volume, checkedSteps);
    const result = earlier.length ? Promise.allSettled(earlier).then(run) : run();
    // A caller's stream may never end, so nothing waits for one.
    const isEndless = checkedSteps.some((checked) => checked.op !== 'rm' && isStream(checked.data));
    if (isEndless) return result;
    for (const { path } of checkedSteps) slowWrites.set(path, result);
    return result.finally(() => {
      for (const { path } of checkedSteps)
        if (slowWrites.get(path) === result) slowWrites.delete(path);
    });
  }

  const applyOne = async (request: Request) => (await apply([request]))[0] as Entry;

  /** Reads one whole version, starting again if the file is replaced meanwhile. */
  const readWhole = (path: string, range: ByteRange = {}) =>
    retryConflicts(async (): Promise<{ entry: Entry; bytes: Bytes }> => {
      const { entry, body } = await volume.read(path, range);
      return { entry, bytes: isBytes(body) ? body : await toBytes(body) };
    });

  const readText = async (path: string) => decodeText((await readWhole(path)).bytes);

  return {
    capabilities,
    readFile: (input, range) =>
      at(input, async (path) => (await readWhole(path, checkRange(range))).bytes),
    readText: (input) => at(input, readText),
    readJson: <T>(input: string) =>
      at(input, async (path) => parseJson(await readText(path), path) as T),
    readStream: (input, range) =>
      at(input, async (path) => {
        const { body } = await volume.read(path, checkRange(range));
        return streamOf(mapErrors(path, chunksOf(toStream(body))));
      }),
    getFile: (input) =>
      at(input, (path) =>
        retryConflicts(async () => {
          const { entry, body, file = body } = await volume.read(path, {});
          const parts = isStream(file) ? await toBlobParts(file) : [file];
          return new File(parts, entry.name, { type: entry.type, lastModified: entry.modifiedAt });
        }),
      ),
    writeFile: (input, data, options) =>
      change(input, (path) => applyOne({ ...checkOptions(options), op: 'write', path, data })),
    writeJson: (input, value, options) =>
      change(input, (path) =>
        applyOne({
          ...checkOptions(options),
          op: 'write',
          path,
          data: JSON.stringify(toJson('value', value)),
        }),
      ),
    appendFile: (input, data, options) =>
      change(input, (path) =>
        applyOne({ op: 'append', path, data, ifVersion: checkOptions(options)?.ifVersion }),
      ),
    update: (input, fn) =>
      change(input, (path) => {
        checkFunction('fn', fn);
        let isOurs = true;
        const attempt = async () => {
          const old = await ifFound(readWhole(path));
          const text = old && decodeExactly(old.bytes);
          isOurs = false;
          const data = await fn(text);
          isOurs = true;
          checkString('The result of fn', data);
          const kept = old && { type: explicitType(old.entry), metadata: old.entry.metadata };
          return applyOne({
            ...kept,
            op: 'write',
            path,
            data,
            ifVersion: old?.entry.version ?? null,
          });
        };
        // A CONFLICT that `fn` throws is the caller's own, not a lost race.
        return updates(path, () => retryConflicts(attempt, () => isOurs));
      }),
    stat: (input) =>
      at(input, async (path) => {
        const entry = await volume.stat(path);
        if (!entry) throw new FsError('NOT_FOUND', { path });
        return entry;
      }),
    exists: (input) => at(input, async (path) => (await volume.stat(path)) !== undefined),
    readdir: (input) => at(input, (path) => volume.list(path)),
    async *walk(input) {
      yield* mapErrors(input, walk(volume, await at(input, (path) => volume.list(path))));
    },
    mkdir: (input) => change(input, (path) => volume.mkdir(path)),
    rm: (input, options) =>
      change(
        input,
        async (path) => void (await apply([{ ...checkOptions(options), op: 'rm', path }])),
      ),
    rename: (input, to, options) =>
      change(input, async (from) => {
        const [target, overwrite] = [normalize(to), overwrites(options)];
        moves.set(from, target);
        await volume.rename(from, target, overwrite).finally(() => moves.delete(from));
      }),
    copy: (input, to, options) =>
      change(input, (from) => copy(volume, from, normalize(to), overwrites(options))),
    batch: (operations) =>
      change('/', async () => {
        if (!Array.isArray(operations)) throw invalidArgument('operations', 'an array', operations);
        return operations.length ? apply(operations) : [];
      }),
    watch(input, listener) {
      checkFunction('listener', listener);
      const stopWatching = volume.watch(normalize(input), (heard) =>
        listener(
          heard.type === 'remove'
            ? copyChange(heard, heard.movedTo ?? moves.get(heard.path))
            : heard,
        ),
      );
      const stop = () => {
        if (watchers.delete(stop)) stopWatching();
      };
      watchers.add(stop);
      return stop;
    },
    async close() {
      await Promise.allSettled(pending);
      for (const stop of watchers) stop();
      await at('/', () => volume.close());
    },
  };
}
