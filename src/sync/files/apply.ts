// Writes the files that have won into the tree. No write replaces content that was not scanned.
import { FsError, hasCode, ifFound } from '../../base/errors.js';
import { isBytes } from '../../fs/bytes.js';
import { normalize, parentOf } from '../../fs/paths.js';
import type { Entry } from '../../fs/types.js';
import { inGroups } from '../engine/inGroups.js';
import { shownOf, staleFields, winnerOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import type { Version } from '../engine/versions.js';
import {
  copyNameOf,
  FIELD,
  fileIn,
  FOLDER,
  MAX_TEXT_BYTES,
  NOTHING,
  originalOf,
  type FileValue,
} from './entries.js';
import { putCopy, readText, settleRivals } from './rivals.js';
import type { Tree } from './Tree.js';

const WRITES_AT_ONCE = 4;

export class Application {
  private readonly tree: Tree;
  private readonly ledger: Ledger;
  private readonly round: Round;
  private readonly save: () => Promise<void>;

  constructor(tree: Tree, ledger: Ledger, round: Round, save: () => Promise<void>) {
    this.tree = tree;
    this.ledger = ledger;
    this.round = round;
    this.save = save;
  }

  async run(): Promise<void> {
    const { tree, ledger, round } = this;
    for (const item of [...ledger.contested]) {
      const versions = item.fields.get(FIELD) ?? [];
      // Rivals are settled once their content is here, so that none becomes a copy only for being late.
      const isLate = async (version: Version) => {
        const file = fileIn(version);
        return (
          !!file && version.hash !== shownOf(item, FIELD)?.hash && !(await round.blobs.has(file))
        );
      };
      if (!(await Promise.all(versions.map(isLate))).includes(true))
        await settleRivals(tree, ledger, item, round);
    }
    const tried = new Set<Item>();
    for (;;) {
      const items = [...ledger.unapplied].filter(
        (item) => !tried.has(item) && !ledger.contested.has(item),
      );
      if (!items.length) break;
      for (const item of items) tried.add(item);
      await this.pass(items.sort((a, b) => (a.uid < b.uid ? -1 : 1)));
    }
    ledger.head.isWaiting = ledger.unapplied.size + ledger.contested.size > 0;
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
        await round.pace();
        try {
          const path = this.tree.pathOf(item.uid);
          if (!item.uid.startsWith('/') || normalize(item.uid) !== item.uid)
            throw new FsError('INVALID_PATH', { path });
          if (!this.tree.isLeftOut(path)) await work(item, path);
        } catch (error) {
          if (hasCode(error, 'INVALID_PATH', 'CORRUPT', 'TOO_LARGE')) round.problems.push(error);
          // The path has changed meanwhile, or a blob has gone. The next round looks again.
          else if (
            !hasCode(
              error,
              'CONFLICT',
              'NOT_FOUND',
              'NOT_A_FILE',
              'NOT_A_DIRECTORY',
              'ALREADY_EXISTS',
              'NOT_EMPTY',
            )
          )
            throw error;
        }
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
    await inGroups(
      files,
      WRITES_AT_ONCE,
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
    item.version = entry?.version;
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

  private async remove(item: Item, path: string): Promise<void> {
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

  private async contentOf(item: Item, file: FileValue) {
    const { tree, round } = this;
    const holder = this.holderOf(item);
    if (holder && (await tree.fs.stat(tree.pathOf(holder.uid))).version === holder.version)
      return tree.fs.readStream(tree.pathOf(holder.uid));
    if (await round.blobs.has(file)) return round.blobs.download(file);
    return file.size <= MAX_TEXT_BYTES ? readText(tree, round, file.blobs[0] ?? '') : undefined;
  }

  private async write(item: Item, path: string): Promise<void> {
    const { tree, ledger, round } = this;
    const { fs } = tree;
    const winner = winnerOf(item, FIELD) as Version;
    const file = fileIn(winner) as FileValue;
    const isNew = !fileIn(shownOf(item, FIELD));
    if (this.awaitsCopy(item)) return;
    const stepAside = (version: Version) => {
      putCopy(ledger, item.uid, winner, round);
      this.overrule(item, version);
    };
    if (isNew && !(await this.clear(item, path))) return stepAside(FOLDER);
    if (isNew) await this.clearWay(parentOf(item.uid));
    const data = await this.contentOf(item, file);
    if (!data) return;
    const details = fs.capabilities.metadata ? { type: file.type, metadata: file.metadata } : {};
    try {
      const entry = await fs.writeFile(path, data, {
        ...details,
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
