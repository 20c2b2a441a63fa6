import { RecentMap } from '../../../base/RecentMap.js';
import type { Fs } from '../../../fs/types.js';
import { versionOf } from '../format/files.js';

/** The files that a value was made from, each with its version, or `null` if it did not exist. */
export type Versions = readonly (readonly [path: string, version: string | null])[];

export async function areCurrent(fs: Fs, versions: Versions): Promise<boolean> {
  const checks = versions.map(async ([path, version]) =>
    // Asking for the version of a missing file makes an error, which is slow.
    version === null ? !(await fs.exists(path)) : (await versionOf(fs, path)) === version,
  );
  return !(await Promise.all(checks)).includes(false);
}

/**
 * All that a chat remembers of storage is in caches of this kind, under one rule: nothing that
 * rests on a value takes effect until storage has confirmed the versions that it was made from.
 * A read asks for those versions, and a write is conditional on them.
 */
export class Cache<T extends object> {
  private readonly values: RecentMap<string, T>;
  private readonly fs: Fs;
  private readonly versionsOf: (value: T) => Versions;

  constructor(fs: Fs, limit: number, versionsOf: (value: T) => Versions) {
    this.fs = fs;
    this.values = new RecentMap(limit);
    this.versionsOf = versionsOf;
  }

  /** The remembered value, which may be out of date. Confirm it, or write on its condition. */
  peek(key: string): T | undefined {
    return this.values.get(key);
  }

  isCurrent(value: T): Promise<boolean> {
    return areCurrent(this.fs, this.versionsOf(value));
  }

  /** The value as it is in storage now. `load` reads it, and only an object is remembered. */
  async get<Loaded extends T | string | undefined>(
    key: string,
    load: () => Promise<Loaded>,
  ): Promise<T | Loaded> {
    const known = this.values.get(key);
    if (known && (await this.isCurrent(known))) return known;
    // A write that ends meanwhile leaves a newer value, which must stay.
    if (this.values.get(key) === known) this.values.delete(key);
    const loaded = await load();
    if (typeof loaded === 'object' && !this.values.has(key)) this.values.set(key, loaded);
    return loaded;
  }

  /** Remembers what this chat has just written, or with `undefined` forgets the key. */
  set(key: string, value: T | undefined): void {
    if (value) this.values.set(key, value);
    else this.values.delete(key);
  }

  clear(): void {
    this.values.clear();
  }
}
