// The synced tree on this device: listing it, and comparing it with the ledger.
import { hasCode, ifFound } from '../../base/errors.js';
import { entriesIn, removal, textAt } from '../../fs/directories.js';
import type { Bytes } from '../../fs/driver.js';
import { guessType, matchesVersion } from '../../fs/entry.js';
import { isWithin } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import {
  DOWNLOADS_ROOT,
  HEADER_PATH,
  HISTORY_ROOT,
  isListLog,
  listLogPath,
  SYNC_ROOT,
} from '../../base/layout.js';
import { shownOf, type Item } from '../engine/items.js';
import { hashBytes } from '../engine/Keyring.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import type { Version } from '../engine/versions.js';
import {
  FIELD,
  fileIn,
  fileVersion,
  FOLDER,
  lineageOf,
  MAX_TEXT_BYTES,
  NOTHING,
} from './entries.js';

const HIDDEN = [SYNC_ROOT, HISTORY_ROOT, DOWNLOADS_ROOT, HEADER_PATH];
/** What an operating system leaves in folders by itself. */
const LITTER = /\/(\.DS_Store|Thumbs\.db|desktop\.ini)$/;

export class Tree {
  readonly fs: Fs;
  readonly root: string;
  /** Copies of small files as they were last synced, which are the bases of merges. */
  private readonly basesFolder: string;
  /** The folders that are left out. Those of chats are added as they are found. */
  private readonly leftOut: Set<string>;

  constructor(fs: Fs, root: string, stateRoot: string, chatRoot: string | undefined) {
    this.fs = fs;
    this.root = root;
    this.basesFolder = `${stateRoot}/bases`;
    this.leftOut = new Set([...HIDDEN, ...(chatRoot ? [chatRoot] : [])]);
  }

  pathOf(uid: string): string {
    return this.root === '/' ? uid : this.root + uid;
  }

  uidOf(path: string): string {
    return path.slice(this.pathOf('').length);
  }

  isLeftOut(path: string): boolean {
    return LITTER.test(path) || [...this.leftOut].some((folder) => isWithin(path, folder));
  }

  /** Every entry by its uid, each folder before its content. */
  async list(): Promise<Map<string, Entry>> {
    const entries = new Map<string, Entry>();
    const add = async (folder: string) => {
      for (const entry of await entriesIn(this.fs, folder)) {
        const isFolder = entry.kind === 'directory';
        if (
          this.isLeftOut(entry.path) ||
          (isFolder && folder === '/' && (await this.isChat(entry.path)))
        )
          continue;
        entries.set(this.uidOf(entry.path), entry);
        if (isFolder) await add(entry.path);
      }
    };
    await add(this.root);
    return entries;
  }

  /** Whether the entry is the one that the item was last compared with. */
  isAsKnown(item: Item | undefined, entry: Entry | undefined): boolean {
    const shown = item && shownOf(item, FIELD);
    if (!entry) return !shown?.hash;
    if (entry.kind === 'directory') return shown?.hash === FOLDER.hash;
    return !!fileIn(shown) && matchesVersion(item?.version, entry.version);
  }

  /** Notes in the ledger what is at `uid` now. */
  async observe(
    ledger: Ledger,
    uid: string,
    listed: Entry | undefined,
    { blobs, isUploadOnly }: Round,
  ): Promise<void> {
    const item = ledger.item(uid);
    if (listed?.kind !== 'file') return ledger.observe(item, FIELD, listed ? FOLDER : NOTHING);
    const { fs } = this;
    try {
      const { path, version, createdAt, type, metadata } = await fs.stat(listed.path);
      let bytes: Bytes | undefined;
      const content = await blobs.describe(fs, path, (piece) => (bytes = piece));
      // A file that changed while it was read waits for the next round.
      if ((await fs.stat(path)).version !== version) return;
      const old = fileIn(shownOf(item, FIELD));
      // Storage that cannot hold a type or metadata must not erase those of other devices.
      const kept = fs.capabilities.metadata
        ? { type: type === guessType(path) ? undefined : type, metadata }
        : old;
      ledger.observe(item, FIELD, fileVersion({ ...kept, ...content }, old));
      ledger.touch(Object.assign(item, { version, createdAt }));
      if (bytes && !isUploadOnly && content.size <= MAX_TEXT_BYTES)
        await this.keepBase(content.blobs[0] as string, bytes);
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND', 'NOT_A_FILE', 'NOT_A_DIRECTORY')) throw error;
    }
  }

  /** Binary files are never merged, so they need no base. */
  async keepBase(hash: string, bytes: Bytes): Promise<void> {
    if (!bytes.includes(0)) await this.storeBase(hash, bytes);
  }

  async storeBase(hash: string, bytes: Bytes): Promise<void> {
    await this.fs.writeFile(`${this.basesFolder}/${hash}`, bytes);
  }

  async readBase(hash: string): Promise<Bytes | undefined> {
    const kept = await ifFound(this.fs.readFile(`${this.basesFolder}/${hash}`));
    return kept && (await hashBytes(kept)) === hash ? kept : undefined;
  }

  /** Makes sure that the remote has the content of a version. Gives `false` if it is not here either. */
  async upload(item: Item, version: Version, { blobs }: Round): Promise<boolean> {
    const file = fileIn(version);
    if (!file) return true;
    const isShown = version.hash === shownOf(item, FIELD)?.hash;
    return (
      (isShown && (await blobs.upload(file, this.fs, this.pathOf(item.uid)))) ||
      blobs.upload(file, this.fs, `${this.basesFolder}/${file.blobs[0]}`)
    );
  }

  /** Keeps the bases of each file's present content, and of the two before it. */
  async dropOldBases(ledger: Ledger): Promise<void> {
    const versions = [...ledger.items.values()].flatMap((item) => [
      shownOf(item, FIELD),
      ...(item.fields.get(FIELD) ?? []),
    ]);
    const used = new Set(versions.flatMap((version) => lineageOf(fileIn(version)).slice(0, 3)));
    const old = (await entriesIn(this.fs, this.basesFolder)).filter(({ name }) => !used.has(name));
    if (old.length) await this.fs.batch(old.map(({ path }) => removal(path)));
  }

  /** A chat's files mean something only together, so they never travel as files. */
  private async isChat(folder: string): Promise<boolean> {
    const spaces = await entriesIn(this.fs, `${folder}/spaces`).catch(() => []);
    for (const space of [folder, ...spaces.map(({ path }) => path)])
      if (isListLog(await textAt(this.fs, listLogPath(space)))) return !!this.leftOut.add(folder);
    return false;
  }
}
