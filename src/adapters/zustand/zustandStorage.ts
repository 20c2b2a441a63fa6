// Storage for Zustand's `persist`. docs/reference/state.md describes it.
import { checkFs, checkFunction, checkOptions, checkString } from '../../base/arguments.js';
import { FsError, ifFound, toFsError } from '../../base/errors.js';
import { parseJson, sameJson } from '../../base/json.js';
import { createQueue } from '../../base/locks.js';
import { askBeforeLeaving } from '../../base/leaving.js';
import { escapeName } from '../../base/names.js';
import { childOf, normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { isEmptyValue, mergeJson } from './mergeJson.js';

export interface ZustandStorageOptions {
  /** The directory that holds one file for each store. Default `/state`. */
  path?: string | undefined;
  /** Told of each read or write that fails. Without it, a failed write rejects. */
  onError?: ((error: FsError) => void) | undefined;
}

/** What Zustand's `createJSONStorage` takes. */
export interface ZustandStorage {
  getItem(name: string): Promise<string | null>;
  setItem(name: string, value: string): Promise<void>;
  removeItem(name: string): Promise<void>;
  /** Calls `listener` when something else has changed the store. Returns a function that stops. */
  subscribe(name: string, listener: () => unknown): () => void;
}

/**
 * A store that found no file cannot tell its changes from its initial values. If another tab has
 * written since, an empty value is taken to be an initial one.
 */
const unlessEmpty = (ours: unknown, stored: unknown) => (isEmptyValue(ours) ? stored : ours);

/** The file of one store. */
function createStoreFile(fs: Fs, path: string) {
  const queue = createQueue();
  const inTurn = <T>(work: () => Promise<T>) => queue(path, work);
  /** The state as the store last read or wrote it. What differs from this is the store's change. */
  let known: { state: unknown } | undefined;
  let [reads, writes] = [0, 0];
  let lastRead: object | undefined;
  /** A write that has not begun. Later states replace its text. */
  let waiting: { text: string; done: Promise<void> } | undefined;

  async function load() {
    const text = await ifFound(fs.readText(path));
    return { text: text ?? null, state: text === undefined ? undefined : parseJson(text, path) };
  }

  async function read(): Promise<string | null> {
    reads++;
    const own = (lastRead = {});
    try {
      // The result replaces the store's state, so it must hold every write up to that moment.
      for (;;) {
        const writesBefore = writes;
        const { text, state } = await inTurn(load);
        if (writes !== writesBefore) continue;
        // Zustand drops the result of a read once a later one has begun.
        if (own === lastRead) known = { state };
        return text;
      }
    } finally {
      reads--;
    }
  }

  async function store(text: string) {
    const state = parseJson(text, path);
    if (known && sameJson(known.state, state)) return;
    let isWritten = true;
    await fs.update(path, (stored) => {
      isWritten = stored === undefined || !!known;
      if (stored === undefined) return text;
      const current = parseJson(stored, path);
      const onClash = known?.state === undefined ? unlessEmpty : undefined;
      if (known) return JSON.stringify(mergeJson(known.state, state, current, onClash));
      // The state is still the initial one, which the read in progress is about to replace.
      if (reads) return stored;
      const message =
        'The store has not read this file, so it may not replace it. Call rehydrate first.';
      throw new FsError('CONFLICT', { path, message });
    });
    if (isWritten) known = { state };
  }

  function write(text: string): Promise<void> {
    writes++;
    if (waiting) return Object.assign(waiting, { text }).done;
    const next = {
      text,
      done: inTurn(async () => {
        await Promise.resolve();
        if (waiting === next) waiting = undefined;
        await store(next.text);
      }),
    };
    waiting = next;
    return askBeforeLeaving(next.done);
  }

  function remove(): Promise<void> {
    writes++;
    waiting = undefined;
    return inTurn(async () => {
      await fs.rm(path, { force: true });
      known = { state: undefined };
    });
  }

  const hasChanged = () => inTurn(async () => !sameJson((await load()).state, known?.state));

  return { path, read, write, remove, hasChanged };
}

/** Keeps Zustand stores in `fs`: `storage: createJSONStorage(() => zustandStorage(fs))`. */
export function zustandStorage(fs: Fs, options: ZustandStorageOptions = {}): ZustandStorage {
  const { path = '/state', onError } = checkOptions(options);
  checkFs('fs', fs);
  if (onError !== undefined) checkFunction('onError', onError);
  const directory = normalize(path);
  const files = new Map<string, ReturnType<typeof createStoreFile>>();

  function fileOf(name: string) {
    checkString('name', name);
    const file =
      files.get(name) ?? createStoreFile(fs, childOf(directory, `${escapeName(name)}.json`));
    files.set(name, file);
    return file;
  }

  const reportWrite = (error: unknown) => {
    if (!onError) throw error;
    onError(toFsError(error));
  };
  // Zustand drops the error of a read unless the app has asked for it.
  const reportRead = (error: unknown) => (onError ?? console.error)(toFsError(error));

  return {
    getItem: (name) =>
      fileOf(name)
        .read()
        .catch((error: unknown) => {
          reportRead(error);
          throw error;
        }),
    setItem: (name, value) => fileOf(name).write(value).catch(reportWrite),
    removeItem: (name) => fileOf(name).remove().catch(reportWrite),
    subscribe(name, listener) {
      checkFunction('listener', listener);
      const file = fileOf(name);
      let isActive = true;
      const stop = fs.watch(file.path, () => {
        file.hasChanged().then((hasChanged) => hasChanged && isActive && listener(), reportRead);
      });
      return () => {
        isActive = false;
        stop();
      };
    },
  };
}
