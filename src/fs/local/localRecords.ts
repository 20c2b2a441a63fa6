// Small records about a storage that are kept beside it, in `localStorage`. That can be written
// while a page closes, and when the storage itself is full or failing. A vault's records are
// encrypted with its key. docs/reference/formats.md describes them.
import { randomId } from '../../base/ids.js';
import { places } from '../places.js';
import type { Fs } from '../types.js';
import { findWrapper, storageOf } from '../stack.js';

/** Records that `localStorage` refused, and those of a storage that has no name. */
const inMemory = /* @__PURE__ */ new Map<string, string>();
/** The latest write of each record that is still being encrypted. */
const sealing = /* @__PURE__ */ new Map<string, Promise<void>>();
const namesInPage = /* @__PURE__ */ new WeakMap<Fs, string>();

/** The number is the format's version. */
const STORED = 'cubbyfs:1:';

/** `localStorage` is absent in workers and Node, and throws where it is full or blocked. */
function locally<T>(work: (storage: Storage) => T): T | undefined {
  try {
    return work(window.localStorage);
  } catch {
    return undefined;
  }
}

function prefixOf(fs: Fs | null, isSealed: boolean): string {
  if (!fs) return `${STORED}picked:plain:`;
  const storage = storageOf(fs);
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is a key, and is not called.
  const place = places.get(storage.readFile);
  const form = isSealed ? 'sealed' : 'plain';
  // One WebDAV address, and Dropbox, can show each login other files.
  if (place && (isSealed || !/^(webdav|dropbox):/.test(place)))
    return `${STORED}${JSON.stringify(place)}:${form}:`;
  if (!namesInPage.has(storage)) namesInPage.set(storage, randomId());
  return `${namesInPage.get(storage)}:${form}:`;
}

function write(key: string, text: string) {
  const isStored =
    key.startsWith(STORED) && locally((storage) => (storage.setItem(key, text), true));
  if (isStored) inMemory.delete(key);
  else inMemory.set(key, text);
}

/** The JSON records of `fs`, by name. With `null`, those about files that a user has picked. */
export function localRecords<T>(fs: Fs | null) {
  const vault = fs && findWrapper(fs, 'vault');
  const prefix = prefixOf(fs, !!vault);
  return {
    names(): string[] {
      const keys = [...(locally(Object.keys) ?? []), ...inMemory.keys(), ...sealing.keys()];
      return [...new Set(keys)].flatMap((key) =>
        key.startsWith(prefix) ? key.slice(prefix.length) : [],
      );
    },

    /** `undefined` also for a record that is damaged, or that this vault cannot decrypt now. */
    async get(name: string): Promise<T | undefined> {
      const key = prefix + name;
      await sealing.get(key);
      const text = inMemory.get(key) ?? locally((storage) => storage.getItem(key));
      if (!text) return undefined;
      try {
        return JSON.parse(vault?.unseal ? await vault.unseal(text) : text) as T;
      } catch {
        return undefined;
      }
    },

    /** Writes at once, or for a vault as soon as the record is encrypted. A locked vault takes none. */
    async set(name: string, value: T): Promise<void> {
      const [key, text] = [prefix + name, JSON.stringify(value)];
      if (!vault?.seal) return write(key, text);
      const earlier = sealing.get(key);
      const writing: Promise<void> = Promise.all([vault.seal(text).catch(() => ''), earlier]).then(
        ([sealed]) => {
          if (sealed && sealing.has(key)) write(key, sealed);
          if (sealing.get(key) === writing) sealing.delete(key);
        },
      );
      sealing.set(key, writing);
      return writing;
    },

    delete(name: string): void {
      const key = prefix + name;
      sealing.delete(key);
      inMemory.delete(key);
      locally((storage) => storage.removeItem(key));
    },
  };
}
