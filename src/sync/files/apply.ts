// Writes the files that have won into the tree. No write replaces content that was not scanned.
import { FsError, hasCode, ifFound } from '../../base/errors.js';
import { isBytes } from '../../fs/bytes.js';
import { normalize, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { inGroups } from '../../base/inGroups.js';
import { shownOf, staleFields, winnerOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import type { Version } from '../engine/versions.js';
import { inGroupsBySize } from './bySize.js';
import {
  copyNameOf,
  FIELD,
  fileIn,
  FOLDER,
  MAX_TEXT_BYTES,
  movedTo,
  NOTHING,
  originalOf,
  RENAMED,
  sizeOf,
  type FileValue,
} from './entries.js';
import { destinationOf, keepOwnFolders, strandedFiles } from './followRenames.js';
import { putCopy, settleRivals } from './rivals.js';
import type { Tree } from './Tree.js';
import { withVersions } from './withVersions.js';

/** The path has changed meanwhile, or a blob has gone. The next round looks again. */
const CHANGED_MEANWHILE = [
  'CONFLICT',
  'NOT_FOUND',
  'NOT_A_FILE',
  'NOT_A_DIRECTORY',
  'ALREADY_EXISTS',
  'NOT_EMPTY',
] as const;

export class Application {
  private readonly tree: Tree;
  private readonly ledger: Ledger;
  private readonly round: Round;
  private readonly save: () => Promise<void>;
  private versioned: Fs | undefined;

  constructor(tree: Tree, ledger: Ledger, round: Round, save: () => Promise<void>) {
    this.tree = tree;
    this.ledger = ledger;
    this.round = round;
    this.save = save;
  }

  async run(): Promise<void> {
    const { tree, ledger, round } = this;
    const settle = async (items: Iterable<Item>) => {
      for (const item of items) await settleRivals(tree, ledger, item, round);
    };
    keepOwnFolders(ledger);
    // Settling one item can make another contested, which the loop over this set then reaches too.
    await settle(ledger.contested);
    const stranded = strandedFiles(ledger);
    await settle(stranded);
    if (stranded.length) await settle(ledger.contested);
    const tried = new Set<Item>();
    for (;;) {
      const items = [...ledger.unapplied].filter(
        (item) => !tried.has(item) && !ledger.contested.has(item),
      );
      if (!items.length) break;
      for (const item of items) tried.add(item);
      await this.pass(items.sort((a, b) => (a.uid < b.uid ? -1 : 1)));
    }
    for (const item of ledger.contested) await this.showMeanwhile(item);
    ledger.head.isWaiting = ledger.unapplied.size + ledger.contested.size > 0;
    const missing = [...ledger.unapplied, ...ledger.contested].filter(
      (item) => fileIn(winnerOf(item, FIELD)) && !tree.isLeftOut(tree.pathOf(item.uid)),
    );
    ledger.noteMissing(missing, ({ uid }) => `“${tree.pathOf(uid)}”`, round.stopsWaiting);
  }

  /** Gives a device that has never had the file a version that has arrived, while a rival has not. */
  private async showMeanwhile(item: Item): Promise<void> {
    for (const version of item.shown?.size === 0 ? (item.fields.get(FIELD) ?? []) : []) {
      const file = fileIn(version);
      if (!file || !(await this.round.blobs.has(file))) continue;
      return this.attempt(item, async (path) => {
        const data = await this.round.blobs.download(file);
        const entry = await this.tree.fs.writeFile(path, data, {
          ...this.detailsOf(file),
          ifVersion: null,
        });
        const shown = new Map([[FIELD, version]]);
        this.ledger.touch(Object.assign(item, { shown, version: entry.version }));
      });
    }
  }

  /** Runs `work` on the item's path. What goes wrong with one file holds up no other. */
  private async attempt(item: Item, work: (path: string) => Promise<unknown>): Promise<void> {
    const { tree, round } = this;
    await round.pace();
    try {
      const path = tree.pathOf(item.uid);
      if (!item.uid.startsWith('/') || normalize(item.uid) !== item.uid)
        throw new FsError('INVALID_PATH', { path });
      if (!tree.isLeftOut(path)) await work(path);
    } catch (error) {
      if (hasCode(error, 'INVALID_PATH', 'CORRUPT', 'TOO_LARGE', 'QUOTA_EXCEEDED'))
        round.problems.push(error);
      else if (!hasCode(error, ...CHANGED_MEANWHILE)) throw error;
    }
  }

  private detailsOf({ type, metadata }: FileValue) {
    return this.tree.fs.capabilities.metadata ? { type, metadata } : {};
  }

  private async pass(items: Item[]): Promise<void> {
    const { ledger, round } = this;
    for (const item of items) if (!staleFields(item).length) ledger.settle(item);
    const stale = items.filter(({ shown }) => shown);
    if (!stale.length) return;
    // The winners are stored first, so that a file which is then written is known after a crash.
    ledger.head.isWaiting = true;
    await this.save();
    round.advance(0, stale.length);
    const having = (test: (winner: Version) => unknown) =>
      stale.filter((item) => test(winnerOf(item, FIELD) ?? NOTHING));
    const attempt =
      (work: (item: Item, path: string) => Promise<unknown>) => async (item: Item) => {
        await this.attempt(item, (path) => work(item, path));
        round.advance(1);
      };
    // A conflict copy is written before the content that it preserves is replaced.
    const isCopy = (item: Item) => !shownOf(item, FIELD)?.hash && this.holderOf(item);
    const copies = having(fileIn).filter(isCopy);
    await inGroups(
      copies,
      1,
      attempt((item, path) => this.write(item, path)),
    );
    await inGroups(having(movedTo), 1, (item) => this.rename(item));
    await inGroups(
      having(({ hash }) => !hash).reverse(),
      1,
      attempt((item, path) => this.remove(item, path)),
    );
    await inGroups(
      having(({ hash }) => hash === FOLDER.hash),
      1,
      attempt((item, path) => this.makeFolder(item, path)),
    );
    const files = having(fileIn).filter((item) => !copies.includes(item));
    await inGroupsBySize(
      files,
      sizeOf,
      attempt((item, path) => this.write(item, path)),
    );
  }

  /** The item that this one is a conflict copy of, if its local file holds the copy's content. */
  private holderOf(copy: Item): Item | undefined {
    const original = this.ledger.items.get(originalOf(copy.uid) ?? '');
    const isHolder = original && shownOf(original, FIELD)?.hash === winnerOf(copy, FIELD)?.hash;
    return isHolder ? original : undefined;
  }

  /** Whether the local file waits for its conflict copy to be written. */
  private awaitsCopy(item: Item): boolean {
    const shown = shownOf(item, FIELD);
    const copy = fileIn(shown) && this.ledger.items.get(copyNameOf(item.uid, shown as Version));
    return !!copy?.shown && this.holderOf(copy) === item;
  }

  private done(item: Item, entry?: Entry): void {
    Object.assign(item, { version: entry?.version, createdAt: entry?.createdAt });
    this.ledger.settle(item);
  }

  /** Makes `version` follow all that the item has, since this device cannot store what has won. */
  private overrule(item: Item, version: Version): void {
    const clock = this.ledger.clockAfterEdit(item.fields.get(FIELD) ?? []);
    this.ledger.put(item, FIELD, { ...version, clock });
    this.done(item);
  }

  /** Removes what the item shows. Gives `false` for a folder that still holds something. */
  private async clear(item: Item, path: string): Promise<boolean> {
    const { fs } = this.tree;
    const shown = shownOf(item, FIELD);
    if (this.awaitsCopy(item)) throw new FsError('CONFLICT');
    if (fileIn(shown)) await fs.rm(path, { ifVersion: item.version });
    else if (shown?.hash) {
      const inside = await fs.readdir(path);
      if (!inside.every((entry) => entry.kind === 'file' && this.tree.isLeftOut(entry.path)))
        return false;
      for (const entry of inside) await fs.rm(entry.path);
      await fs.rm(path);
    }
    item.shown?.set(FIELD, { ...NOTHING, clock: shown?.clock });
    return true;
  }

  /** Renames the local file, so that its versions and an open editor follow. Failing that, it is removed and written anew. */
  private async rename(item: Item): Promise<void> {
    const { tree, ledger, round } = this;
    const shown = shownOf(item, FIELD) as Version;
    const target = ledger.items.get(destinationOf(ledger, item.uid) ?? '');
    if (!fileIn(shown) || !target || this.awaitsCopy(item)) return;
    if (shownOf(target, FIELD)?.hash || !fileIn(winnerOf(target, FIELD))) return;
    // On a disk that ignores case, the old folder must go before the new one can be made.
    const [from, to] = [parentOf(item.uid), parentOf(target.uid)];
    if (from !== to && from.toLowerCase() === to.toLowerCase()) return;
    await this.attempt(target, async (path) => {
      await (this.versioned ??= withVersions(tree.fs)).rename(tree.pathOf(item.uid), path);
      // An edit that is made from here on is a rival of what the new name holds, and merges with it.
      const moved = { ...shown, clock: RENAMED };
      ledger.touch(
        Object.assign(target, { shown: new Map([[FIELD, moved]]), version: item.version }),
      );
      this.done(item);
      // The file may have been saved since it was scanned.
      await tree.observe(ledger, target.uid, await tree.fs.stat(path), round);
      if (!staleFields(target).length && !ledger.contested.has(target)) ledger.settle(target);
    });
  }

  private async remove(item: Item, path: string): Promise<void> {
    if (!item.shown) return;
    const newName = movedTo(winnerOf(item, FIELD));
    // The record of the new name has not arrived yet.
    if (newName && fileIn(shownOf(item, FIELD)) && !this.ledger.items.get(newName)?.fields.size)
      return;
    const isWanted = (other: Item) =>
      other.uid.startsWith(`${item.uid}/`) && winnerOf(other, FIELD)?.hash;
    if (await this.clear(item, path)) this.done(item);
    else if ([...this.ledger.items.values()].some(isWanted)) this.overrule(item, FOLDER);
  }

  /** Moves aside any file that stands where a folder above `uid`, or `uid` itself, must be. */
  private async clearWay(uid: string): Promise<void> {
    const { fs } = this.tree;
    for (; uid !== '/'; uid = parentOf(uid)) {
      const item = this.ledger.items.get(uid);
      const shown = item && shownOf(item, FIELD);
      if (!item || !shown || !fileIn(shown)) continue;
      if (item.shown && staleFields(item).length) throw new FsError('CONFLICT');
      await fs.rename(this.tree.pathOf(uid), this.tree.pathOf(copyNameOf(uid, shown)));
      await fs.mkdir(this.tree.pathOf(uid));
      this.overrule(item, FOLDER);
      this.round.result.conflicts++;
    }
  }

  private async makeFolder(item: Item, path: string): Promise<void> {
    await this.clear(item, path);
    await this.clearWay(parentOf(item.uid));
    await this.tree.fs.mkdir(path);
    this.done(item);
  }

  /** Never the stream of a local file, which a user may save at any moment. */
  private async contentOf(item: Item, file: FileValue) {
    const { tree, round } = this;
    const holder = this.holderOf(item);
    const kept = file.blobs.length === 1 && (await tree.readBase(file.blobs[0] as string));
    if (kept) return kept;
    if (holder) await tree.upload(holder, shownOf(holder, FIELD) as Version, round);
    return (await round.blobs.has(file)) ? round.blobs.download(file) : undefined;
  }

  private async write(item: Item, path: string): Promise<void> {
    const { tree, ledger, round } = this;
    const { fs } = tree;
    const winner = winnerOf(item, FIELD) as Version;
    const file = fileIn(winner) as FileValue;
    const isNew = !fileIn(shownOf(item, FIELD));
    // A rename may have brought the file here, as it should be or with a new edit.
    if (!item.shown || ledger.contested.has(item) || !staleFields(item).length) return;
    if (this.awaitsCopy(item)) return;
    const stepAside = (version: Version) => {
      putCopy(ledger, item.uid, winner, round);
      this.overrule(item, version);
    };
    if (isNew && !(await this.clear(item, path))) return stepAside(FOLDER);
    if (isNew) await this.clearWay(parentOf(item.uid));
    const data = await this.contentOf(item, file);
    if (!data) return;
    try {
      const entry = await fs.writeFile(path, data, {
        ...this.detailsOf(file),
        ifVersion: isNew ? null : item.version,
      });
      this.done(item, entry);
    } catch (error) {
      if (!isNew || !hasCode(error, 'CONFLICT', 'ALREADY_EXISTS', 'NOT_A_FILE')) throw error;
      // On a disk that ignores case, the name is taken although no entry has it.
      const siblings = await ifFound(fs.readdir(parentOf(path)));
      if (siblings && !siblings.some((entry) => entry.path === path)) stepAside(NOTHING);
      return;
    }
    if (isBytes(data) && file.blobs[0] && file.size <= MAX_TEXT_BYTES)
      await tree.keepBase(file.blobs[0], data);
  }
}
