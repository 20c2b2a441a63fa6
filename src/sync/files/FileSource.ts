// A tree of files, as the engine syncs it. The whole tree is one doc.
import { digestOf } from '../../base/digest.js';
import type { Entry, Fs } from '../../fs/types.js';
import { allVersions, shownOf, toRecord, winnerOf, type Item } from '../engine/items.js';
import { LocalState } from '../engine/LocalState.js';
import type { Segment } from '../engine/Remote.js';
import type { Round, Source, Survey } from '../engine/source.js';
import type { SyncConflict } from '../types.js';
import { inGroupsBySize } from './bySize.js';
import type { FileConflict } from './conflicts.js';
import { DOC, FIELD, fileIn, originalOf, sizeOf } from './entries.js';
import { KeptListing } from './KeptListing.js';
import { Tree } from './Tree.js';

const RECORDS_AT_ONCE = 500;

export class FileSource implements Source {
  readonly series = 'f';
  readonly local: LocalState;
  private readonly tree: Tree;
  private readonly listing: KeptListing;
  /** Finding the bases that are no longer needed takes as long as a listing, so it waits for one. */
  private wasListed = false;
  /** What the last survey found to differ, until a visit has noted it. `undefined` is a removal. */
  private changes = new Map<string, Entry | undefined>();

  constructor(fs: Fs, root: string, chatRoot: string | undefined) {
    this.local = new LocalState(fs, `files/${digestOf(root)}`);
    this.tree = new Tree(fs, root, this.local.root, chatRoot);
    this.listing = new KeptListing(this.tree);
  }

  async survey(isThorough: boolean): Promise<Survey> {
    const { tree } = this;
    const ledger = await this.local.ledger(DOC);
    const { entries, isFresh } = await this.listing.get(isThorough || !!ledger.head.isWaiting);
    this.wasListed ||= isFresh;
    const changes = (this.changes = new Map<string, Entry | undefined>());
    for (const [uid, entry] of entries)
      if (!tree.isAsKnown(ledger.items.get(uid), entry)) changes.set(uid, entry);
    // A new file of the same size is taken for a missing one that has moved.
    const arrived = new Map<number, number>();
    for (const [uid, entry] of changes)
      if (entry?.kind === 'file' && !ledger.items.get(uid)?.version)
        arrived.set(entry.size, (arrived.get(entry.size) ?? 0) + 1);
    let [total, lost] = [0, 0];
    for (const item of ledger.items.values()) {
      const file = fileIn(shownOf(item, FIELD));
      if (file) total++;
      if (
        entries.has(item.uid) ||
        tree.isAsKnown(item, undefined) ||
        tree.isLeftOut(tree.pathOf(item.uid))
      )
        continue;
      changes.set(item.uid, undefined);
      const moved = file && arrived.get(file.size);
      if (moved) arrived.set(file.size, moved - 1);
      else if (file) lost++;
    }
    const isLoss =
      lost >= 10
        ? lost > total / 2
        : lost > 0 && lost === total && (lost >= 3 || !(await tree.fs.exists(tree.root)));
    return {
      docs: changes.size ? [DOC] : [],
      pending: new Set([...changes.keys(), ...Array.from(ledger.unsent, ({ uid }) => uid)]).size,
      loss: isLoss ? `${lost} of ${total} files` : undefined,
    };
  }

  async restoreMissing(): Promise<void> {
    const ledger = await this.local.ledger(DOC);
    for (const [uid, entry] of this.changes)
      if (!entry)
        ledger.touch(Object.assign(ledger.item(uid), { shown: new Map(), version: undefined }));
    ledger.head.isWaiting = true;
    await this.local.save(ledger);
  }

  async visit(doc: string, incoming: Segment[], round: Round): Promise<void> {
    if (doc !== DOC) return;
    const { tree, local } = this;
    const ledger = await local.ledger(DOC);
    // An app that syncs only a chat never loads these.
    const [{ noteChanges }, { Application }] = await Promise.all([
      import('./noteChanges.js'),
      import('./apply.js'),
    ]);
    const { changes } = this;
    this.changes = new Map();
    await noteChanges(tree, ledger, changes, round);
    for (const { records } of incoming)
      for (const record of records) if (ledger.receive(record)) round.result.pulled++;
    const hasDeletion = [...ledger.unapplied].some((item) => !winnerOf(item, FIELD)?.hash);
    const { count, isWaiting, missing } = ledger.head;
    // A save that has failed has left the ledger unsure of which pages are stored.
    let saving = Promise.resolve();
    const save = () => (saving = saving.then(() => local.save(ledger)));
    if (round.isUploadOnly) return ((ledger.head.hasBlobs = true), save());
    await new Application(tree, ledger, round, save).run().catch(async (error: unknown) => {
      // The files that were written are noted if possible, so that an edit of one is known as that.
      await save().catch(() => {});
      throw error;
    });
    const { head } = ledger;
    const isSame =
      count === head.count && !isWaiting === !head.isWaiting && missing === head.missing;
    if (isSame && !ledger.isTouched) return;
    ledger.head.hasBlobs = true;
    await local.save(ledger);
    if (this.wasListed || hasDeletion) await tree.dropOldBases(ledger);
    this.wasListed = false;
  }

  async collect(
    _: string,
    round: Round,
    take: (segment: Segment) => Promise<void>,
  ): Promise<boolean> {
    const ledger = await this.local.ledger(DOC);
    const items = [...ledger.unsent];
    let isWhole = true;
    round.advance(0, items.length);
    while (items.length) {
      const ready: Item[] = [];
      await inGroupsBySize(items.splice(0, RECORDS_AT_ONCE), sizeOf, async (item) => {
        if (await this.upload(item, round)) ready.push(item);
        else isWhole = false;
        round.advance(1);
      });
      await take({ doc: DOC, records: ready.map((item) => toRecord(item, allVersions(item))) });
    }
    return isWhole;
  }

  async replenish(_: string, round: Round): Promise<void> {
    const ledger = await this.local.ledger(DOC);
    await inGroupsBySize([...ledger.items.values()], sizeOf, async (item) => {
      await round.pace();
      await this.upload(item, round);
    });
  }

  isErased(): boolean {
    return false;
  }

  async conflicts(): Promise<SyncConflict[]> {
    const copies = await this.conflictCopies();
    return copies.length ? (await import('./conflicts.js')).withTexts(this.tree.fs, copies) : [];
  }

  async resolve(id: string, choice: 'restore' | 'discard'): Promise<boolean> {
    const conflict =
      id.startsWith('f') && (await this.conflictCopies()).find((each) => each.id === id);
    if (conflict) await (await import('./conflicts.js')).settle(this.tree.fs, conflict, choice);
    return !!conflict;
  }

  watch(listener: () => void): () => void {
    return this.tree.fs.watch(
      this.tree.root,
      ({ path }) => this.tree.isLeftOut(path) || listener(),
    );
  }

  private async conflictCopies(): Promise<FileConflict[]> {
    const { tree } = this;
    const { entries } = await this.listing.get(false);
    return [...entries].flatMap(([uid, { kind, path: lost }]) => {
      const original = kind === 'file' && originalOf(uid);
      return original
        ? { id: `f${digestOf(uid)}`, kind: 'file', lost, path: tree.pathOf(original) }
        : [];
    });
  }

  /**
   * Uploads the content of each version that this device has, which for a merge may be only among
   * the bases. Gives `false` if the local file has changed since it was scanned.
   */
  private async upload(item: Item, round: Round): Promise<boolean> {
    let isReady = true;
    for (const version of item.fields.get(FIELD) ?? [])
      if (!(await this.tree.upload(item, version, round)))
        isReady &&= version.hash !== shownOf(item, FIELD)?.hash;
    return isReady;
  }
}
