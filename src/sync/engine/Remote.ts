// Reads and writes the remote's packs. docs/reference/formats.md describes them.
import { FsError, ifFound, newerFormat } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { decodeText, encodeText, toBytes, toStream } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import type { Entry, Fs } from '../../fs/types.js';
import type { ItemRecord } from './items.js';
import { hashBytes, Keyring, REMOTE_FORMAT, wrongPassphrase } from './Keyring.js';
import { RemoteFiles } from './RemoteFiles.js';
import type { Key } from './sealing.js';

/** `c` for the chat and `f` for files. */
export type Series = 'c' | 'f';

/** What a conversation's records need in order to make it, and to place it in the list. */
export interface About {
  order?: 'time' | undefined;
  createdAt: number;
  updatedAt: number;
  seq: number;
}

export interface Segment {
  doc: string;
  about?: About | undefined;
  records: ItemRecord[];
}

export interface Pack {
  segments: Segment[];
  /** The short names of the packs that a compaction has merged into this one and its `parts`. */
  replaces?: string[];
  parts?: string[];
}

export interface PackFile {
  name: string;
  series: string;
  rank: number;
  part: number;
  keyId: string;
  size: number;
  hash: string;
  /** The file is shorter than its name says, so it may still be arriving. */
  isPartial: boolean;
  modifiedAt: number;
}

const PACK_NAME = /^([a-z])(\d+)-(\d+)-(plain|[\da-f]{8})-(\d+)-([\da-f]{32})\.pack$/;
const ID_NAME = /^id-[\da-f]+$/;

export const shortName = (name: string): string => name.slice(-17, -5);
const packPath = (name: string): string => `/packs/${name}`;

function toPackFile({ name, size: storedSize, modifiedAt }: Entry): PackFile | undefined {
  const [, series, rank, part, keyId = '', size, hash = ''] = PACK_NAME.exec(name) ?? [];
  const numbers = { rank: Number(rank), part: Number(part), size: Number(size), modifiedAt };
  if (!series) return undefined;
  return { name, series, keyId, hash, ...numbers, isPartial: storedSize < numbers.size };
}

const through = (bytes: Bytes, transform: GenericTransformStream) =>
  toBytes(toStream(bytes).pipeThrough<Bytes>(transform));

export class Remote {
  readonly files: RemoteFiles;
  readonly keyring: Keyring;
  /** As of the last listing, with this device's changes since. */
  private packs: PackFile[] = [];
  private id: string | undefined;

  constructor(fs: Fs, passphrase: string | undefined) {
    this.files = new RemoteFiles(fs);
    this.keyring = new Keyring(this.files, passphrase);
  }

  /** Lists the packs, which is the only request of a round with nothing to do. */
  async open(keyCopies: Record<string, string>): Promise<void> {
    const listing = await this.files.list('/packs');
    this.packs = listing.flatMap((entry) => toPackFile(entry) ?? []);
    this.id = listing.find(({ name }) => ID_NAME.test(name))?.name;
    const used = this.packs.map(({ keyId }) => keyId);
    await this.keyring.open(listing, used, keyCopies);
  }

  /** A name by which tabs know that they sync with the same remote. Call it after `open`. */
  async identify(): Promise<string> {
    if (this.id) return this.id;
    const id = `id-${randomId()}`;
    // If it cannot be stored, this tab only shares its rounds with no other.
    await this.files.write(packPath(id), '').catch(() => {});
    return id;
  }

  /** In the order of reading: the latest upload first, and each upload from its start. */
  packsOf(series: Series): PackFile[] {
    return this.packs
      .filter((pack) => pack.series === series)
      .sort((a, b) => b.rank - a.rank || a.part - b.part);
  }

  /** `undefined` if the pack has gone, or it or its key has not arrived whole. */
  async read(file: PackFile): Promise<(Pack & { length: number }) | undefined> {
    const path = packPath(file.name);
    const key = this.keyring.keys.find(({ id }) => id === file.keyId);
    if (this.keyring.opened.get(file.keyId) === null) throw wrongPassphrase();
    const bytes = key && (await ifFound(this.files.read(path, file.size)));
    if (!key || !bytes || bytes.length < file.size) return undefined;
    let text: string;
    let pack: Pack & { format: number };
    try {
      if ((await hashBytes(bytes)) !== file.hash) throw new Error('The hash differs.');
      const packed = await key.unseal(bytes, `pack ${file.series}`);
      text = decodeText(await through(packed, new DecompressionStream('gzip')));
      pack = JSON.parse(text) as typeof pack;
    } catch (cause) {
      const message =
        'This file on the remote was damaged or altered, and was not applied. Delete it there, and the devices that have its content upload that again.';
      throw new FsError('CORRUPT', { path, message, cause });
    }
    if (pack.format > REMOTE_FORMAT) throw newerFormat(path);
    return { ...pack, length: text.length };
  }

  /** `segments` are JSON texts. Gives the new pack's name. */
  async write(
    { series, rank, part }: Pick<PackFile, 'series' | 'rank' | 'part'>,
    segments: string[],
    more: Omit<Pack, 'segments'>,
  ): Promise<string> {
    const key = this.keyring.keys[0] as Key;
    const start = JSON.stringify({ format: REMOTE_FORMAT, ...more }).slice(0, -1);
    const text = encodeText(`${start},"segments":[${segments.join()}]}`);
    const packed = await through(text, new CompressionStream('gzip'));
    const bytes = await key.seal(packed, `pack ${series}`);
    const name = `${series}${rank}-${part}-${key.id}-${bytes.length}-${await hashBytes(bytes)}.pack`;
    const entry = await this.files.write(packPath(name), bytes);
    this.packs = this.packs.filter((pack) => pack.name !== name);
    this.packs.push(toPackFile(entry) as PackFile);
    return name;
  }

  async remove(name: string): Promise<void> {
    await this.files.remove(packPath(name));
    this.packs = this.packs.filter((pack) => pack.name !== name);
  }
}
