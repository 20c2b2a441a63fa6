// Finds the conversations that may have changed, without reading any message.
import type { Listing, Replicas } from '../../chat/storage/replica/index.js';
import { digestOf } from '../../base/digest.js';
import { inGroups } from '../../base/inGroups.js';
import type { LocalState, Scope } from '../engine/LocalState.js';
import type { Survey } from '../engine/source.js';
import { isPaired, type Notes } from './notes.js';
import { DeletionCheck } from './DeletionCheck.js';

function isDocOf(space: string) {
  const start = `[${JSON.stringify(space)},`;
  return (doc: string) => doc.startsWith(start);
}

export function placeOfDoc(replicas: Replicas, doc: string) {
  const [space, convId] = JSON.parse(doc) as [string, string];
  return { replica: replicas.of({ space }), convId };
}

/** A chat that has a `space` syncs only that. */
export function scopeOf(replicas: Replicas): Scope | undefined {
  const { name } = replicas.of();
  return name ? { name: digestOf(name), has: isDocOf(name) } : undefined;
}

export class Surveyor {
  /** Conversations that need a visit. `true` is a sure change, and `false` one of an earlier chunk. */
  readonly changed = new Map<string, boolean>();
  /** Conversations that are gone although `deleteConversation` did not run. */
  readonly missing = new Set<string>();
  readonly deletionCheck: DeletionCheck<Notes>;
  /** By space. */
  private readonly listings = new Map<string, Listing>();
  private readonly seqs = new Map<string, number>();
  private isFirstSurvey = true;
  private readonly replicas: Replicas;
  private readonly local: LocalState<Notes>;

  constructor(replicas: Replicas, local: LocalState<Notes>) {
    this.replicas = replicas;
    this.local = local;
    this.deletionCheck = new DeletionCheck(local);
  }

  async survey(isThorough: boolean): Promise<Survey> {
    const { changed, missing, seqs } = this;
    const { heads, unfinished } = this.local;
    const names = this.local.scope ? [this.replicas.of().name] : await this.replicas.spaceNames();
    await this.rejoin(names);
    const present = () => [...heads.values()].filter(({ local }) => isPaired(local));
    const suspects = new Set(isThorough ? present().map(({ doc }) => doc) : missing);
    missing.clear();
    for (const space of new Set([...names, ...this.listings.keys()])) {
      const [replica, isOwn] = [this.replicas.of({ space }), isDocOf(space)];
      await this.deletionCheck.check(
        replica,
        present().filter(({ doc }) => isOwn(doc)),
      );
      const listing = this.listings.get(space) ?? replica.listing();
      this.listings.set(space, listing);
      for (const [convId, seq] of await listing.changed(isThorough)) {
        const doc = JSON.stringify([space, convId]);
        suspects.add(doc);
        if (seq !== undefined) seqs.set(doc, seq);
      }
    }
    await inGroups([...suspects], 64, (doc) => this.check(doc, isThorough));
    if (missing.size && !isThorough) return this.survey(true);

    const pending = new Set([...changed].flatMap(([doc, isSure]) => (isSure ? doc : [])));
    for (const doc of unfinished) if (heads.get(doc)?.hasUnsent) pending.add(doc);
    const total = missing.size > 1 ? present().length : Infinity;
    return {
      docs: [...changed.keys()].sort((a, b) => (seqs.get(b) ?? 0) - (seqs.get(a) ?? 0)),
      pending: pending.size,
      loss: missing.size > total / 2 ? `${missing.size} of ${total} conversations` : undefined,
      mustRestore: missing.size > 0,
    };
  }

  /**
   * A space that `deleteSpace` has erased stays away, or a running sync would undo signing out. It comes
   * back with a new sync of its own chat, or once it holds a conversation again.
   */
  private async rejoin(names: string[]): Promise<void> {
    const { local, replicas, changed } = this;
    for (const space of names.filter((name) => local.hasLeft(name))) {
      const isNewSync = this.isFirstSurvey && space === replicas.of().name;
      if (isNewSync || (await replicas.of({ space }).listing().changed(true)).size)
        await local.rejoin(space);
    }
    this.isFirstSurvey = false;
    for (const doc of changed.keys()) if (!local.syncs(doc)) changed.delete(doc);
  }

  private async check(doc: string, isThorough: boolean): Promise<void> {
    const { replica, convId } = placeOfDoc(this.replicas, doc);
    const notes = this.local.heads.get(doc)?.local ?? {};
    if (!isPaired(notes)) {
      if (await replica.exists(convId)) this.changed.set(doc, true);
      return;
    }
    const state = await replica.compare(convId, notes, isThorough);
    const isUnexplained = state === 'gone' && !notes.isErasing;
    if (isUnexplained && !(await this.deletionCheck.wasDeleted(replica, convId, notes)))
      this.missing.add(doc);
    if (state !== 'same') this.changed.set(doc, state !== 'edited by hand');
  }
}
