// Small blobs travel many to a file, which is called a bundle. docs/reference/formats.md describes it.
import { ifFound } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { inGroups } from '../../base/inGroups.js';
import { RecentMap } from '../../base/RecentMap.js';
import { concat, decodeText, encodeText } from '../../fs/bytes.js';
import { entriesIn, removal, textAt } from '../../fs/directories.js';
import type { Bytes } from '../../fs/driver.js';
import type { Entry } from '../../fs/types.js';
import type { LocalState } from './LocalState.js';
import type { RemoteFiles } from './RemoteFiles.js';

const FULL_BYTES = 2 << 20;
/** A bundle of up to this size is always read whole, and is merged with others by a compaction. */
export const SMALL_BUNDLE_BYTES = 128 << 10;
const BUNDLE_NAME = /^[\da-f]+-(\d+)-(\d+)\.bundle$/;

export interface Bundle {
  name: string;
  size: number;
  /** Where each blob lies in the file, by the blob's name. */
  places: Map<string, { start: number; end: number }>;
}

/** Spares each round the parsing of every index. */
const lastListed = /* @__PURE__ */ new WeakMap<LocalState, Map<string, Bundle>>();

/** `undefined` unless the index accounts for every byte of the bundle. */
function toBundle(name: string, index: string | undefined): Bundle | undefined {
  const [, indexBytes, size] = (BUNDLE_NAME.exec(name) ?? []).map(Number);
  const places: Bundle['places'] = new Map();
  let end = indexBytes ?? 0;
  for (const [, blob = '', length] of index?.matchAll(/^([\da-f]{32}) (\d+)$/gm) ?? [])
    places.set(blob, { start: end, end: (end += Number(length)) });
  return end === size ? { name, size, places } : undefined;
}

/** One round's access to the bundles in one folder of the remote. */
export class Bundles {
  /** Those that have arrived whole, by name. */
  readonly whole = new Map<string, Bundle>();
  /** The names of those that are cut short or damaged. */
  readonly unusable: string[] = [];
  /** The blobs that `add` was given and that are not uploaded yet. */
  private readonly waiting = new Map<string, Bytes>();
  private waitingBytes = 0;
  private uploading = Promise.resolve();
  private readonly contents = new RecentMap<string, Promise<Bytes>>(8);
  private readonly readCounts = new Map<string, number>();
  private readonly files: RemoteFiles;
  private readonly folder: string;
  private readonly local: LocalState;

  constructor(files: RemoteFiles, folder: string, local: LocalState) {
    this.files = files;
    this.folder = folder;
    this.local = local;
  }

  /** Finds the index of each bundle. The device keeps a copy, so that it fetches each only once. */
  async open(listing: Entry[]): Promise<void> {
    const { local } = this;
    await inGroups(listing, 4, async ({ name, size }) => {
      const [, indexBytes = 0, wholeSize] = (BUNDLE_NAME.exec(name) ?? []).map(Number);
      if (wholeSize === undefined) return;
      if (size < wholeSize) return this.unusable.push(name);
      let bundle =
        lastListed.get(local)?.get(name) ??
        toBundle(name, await textAt(local.fs, this.copyPath(name)));
      if (!bundle) {
        const index = await ifFound(this.readPart({ name, size }, { start: 0, end: indexBytes }));
        bundle = index && (await this.keepIndex(name, index));
      }
      return bundle ? this.whole.set(name, bundle) : this.unusable.push(name);
    });
    lastListed.set(local, this.whole);
    const copies = await entriesIn(local.fs, this.copyPath(''));
    await local.store(
      copies.flatMap(({ name, path }) => (this.whole.has(name) ? [] : removal(path))),
    );
  }

  /** Where a blob is, and a function that reads it. */
  find(blob: string): { path: string; read: () => Promise<Bytes> } | undefined {
    const waiting = this.waiting.get(blob);
    if (waiting) return { path: this.folder, read: () => Promise.resolve(waiting) };
    for (const bundle of this.whole.values()) {
      const place = bundle.places.get(blob);
      if (place) return { path: this.pathOf(bundle), read: () => this.readPart(bundle, place) };
    }
    return undefined;
  }

  /** The blob is uploaded once a bundle is full, or by `flush`. */
  async add(blob: string, bytes: Bytes): Promise<void> {
    if (!this.waiting.has(blob)) this.waitingBytes += bytes.length;
    this.waiting.set(blob, bytes);
    if (this.waitingBytes >= FULL_BYTES) await this.flush();
  }

  /** After one upload has failed, all later ones do, so no pack goes out without its blobs. */
  flush(): Promise<void> {
    return (this.uploading = this.uploading.then(async () => {
      const blobs = [...this.waiting];
      if (!blobs.length) return;
      this.waitingBytes = 0;
      const index = encodeText(blobs.map(([blob, { length }]) => `${blob} ${length}\n`).join(''));
      const content = concat([index, ...blobs.map(([, bytes]) => bytes)]);
      const name = `${randomId()}-${index.length}-${content.length}.bundle`;
      await this.files.write(this.pathOf({ name }), content);
      this.whole.set(name, (await this.keepIndex(name, index)) as Bundle);
      for (const [blob] of blobs) this.waiting.delete(blob);
    }));
  }

  pathOf({ name }: { name: string }): string {
    return `${this.folder}/${name}`;
  }

  private copyPath(name: string): string {
    return `${this.local.root}/bundles/${name}`;
  }

  private async keepIndex(name: string, index: Bytes): Promise<Bundle | undefined> {
    const bundle = toBundle(name, decodeText(index));
    if (bundle) await this.local.store([{ op: 'write', path: this.copyPath(name), data: index }]);
    return bundle;
  }

  /** The first two parts of a large bundle are fetched singly. A round that wants more fetches all of it, once. */
  private async readPart(bundle: Omit<Bundle, 'places'>, range: { start: number; end: number }) {
    const { name, size } = bundle;
    const count = this.readCounts.get(name) ?? 0;
    this.readCounts.set(name, count + 1);
    if (count === (size > SMALL_BUNDLE_BYTES ? 2 : 0))
      this.contents.set(name, this.files.read(this.pathOf(bundle), size));
    const content = await this.contents.get(name);
    return (
      content?.slice(range.start, range.end) ??
      this.files.read(this.pathOf(bundle), range.end - range.start, range)
    );
  }
}
