// A chat, as the engine syncs it. Each conversation is one doc.
import type { Replicas, Snapshot } from '../../chat/storage/replica/index.js';
import { hasCode } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import type { Ledger } from '../engine/Ledger.js';
import { LocalState } from '../engine/LocalState.js';
import type { Segment } from '../engine/Remote.js';
import type { Round, Source } from '../engine/source.js';
import type { SyncConflict } from '../types.js';
import { collect, uploadAttachments, withMessages } from './collect.js';
import { describe, lossesIn, settleLoss } from './conflicts.js';
import { isPaired, save, type Notes, type Visit } from './notes.js';
import { unpair, noteConversationDeleted, fetchAgain } from './presence.js';
import { scan } from './scan.js';
import { placeOfDoc, scopeOf, Surveyor } from './Surveyor.js';

/** A conversation that a user changes this often during one visit waits for the next round. */
const MAX_ATTEMPTS = 8;

/** Merges segments into a ledger, and gives the uids of the items that changed. */
function receive(ledger: Ledger<Notes>, segments: Segment[]): string[] {
  const notes = ledger.head.local;
  return segments.flatMap(({ about, records }) => {
    const news = records.flatMap((record) => (ledger.receive(record) ? record.uid : []));
    if (news.length && about && about.seq > (notes.about?.seq ?? -1))
      Object.assign(notes, { about, isMoved: true });
    return news;
  });
}

export class ChatSource implements Source {
  readonly series = 'c';
  readonly local: LocalState<Notes>;
  private readonly replicas: Replicas;
  private readonly surveyor: Surveyor;

  constructor(replicas: Replicas) {
    this.replicas = replicas;
    this.local = new LocalState(replicas.fs, `chat${replicas.root}`, scopeOf(replicas));
    this.surveyor = new Surveyor(replicas, this.local);
  }

  survey(isThorough: boolean) {
    return this.surveyor.survey(isThorough);
  }

  async restoreMissing(): Promise<void> {
    const { local } = this;
    for (const doc of this.surveyor.missing) {
      const ledger = await local.ledger(doc);
      await fetchAgain({ local, ledger }, 0);
      unpair(ledger);
      await local.save(ledger);
    }
  }

  async visit(doc: string, incoming: Segment[], round: Round): Promise<void> {
    // An app that syncs only files never loads this.
    const { Application } = await import('./apply.js');
    const pulled = new Set<string>();
    let known: string[] | undefined;
    await retryConflicts(async (attempt) => {
      const visit = await this.visitOf(doc, round, attempt > 0);
      const { ledger } = visit;
      known ??= lossesIn(ledger).map(({ id }) => id);
      const headBefore = JSON.stringify(ledger.head);
      const look = attempt < MAX_ATTEMPTS ? await this.look(visit) : undefined;
      // What cannot be applied now is kept in the ledger, with its values.
      if (!look) visit.ledger = await this.local.reload(doc);
      for (const uid of receive(visit.ledger, incoming)) pulled.add(uid);
      visit.ledger.head.isWaiting = !look || round.isUploadOnly;
      if (look && !round.isUploadOnly) {
        const applying = new Application(visit, look.conversation, look.isStreaming).run();
        await applying.catch(async (error: unknown) => {
          if (!hasCode(error, 'CORRUPT', 'TOO_LARGE')) throw error;
          round.problems.push(error);
          visit.ledger = await this.local.reload(doc);
          receive(visit.ledger, incoming);
          visit.ledger.head.isWaiting = true;
          look.conversation = undefined;
        });
        this.surveyor.changed.delete(doc);
      }
      const { head, isTouched } = visit.ledger;
      if (isTouched || JSON.stringify(head) !== headBefore) {
        if (!look?.conversation && ledger.head.isWaiting) await this.local.save(visit.ledger);
        else if (!isTouched && visit.hasSyncedFile) this.local.saveHeadLater(head);
        else await save(visit);
      }
      round.result.conflicts += lossesIn(visit.ledger).filter(
        ({ id }) => !known?.includes(id),
      ).length;
    });
    round.result.pulled += pulled.size;
  }

  async collect(doc: string, round: Round, take: (segment: Segment) => Promise<void>) {
    const visit = await this.visitOf(doc, round);
    // The visit has just read the conversation, and each value is checked by its hash.
    const opening = visit.replica.readRecent(visit.convId);
    const collecting = opening.then((conversation) => collect(visit, conversation, take));
    // Damage is reported by the visit. Here it may also be a change that came in between.
    return collecting.catch((error: unknown) =>
      hasCode(error, 'CORRUPT') ? false : Promise.reject(error as Error),
    );
  }

  async replenish(doc: string, round: Round): Promise<void> {
    const visit = await this.visitOf(doc, round);
    const lacking = [];
    for (const item of visit.ledger.byId.values())
      for (const content of item.fixed?.attachments ?? [])
        if (!(await round.blobs.has(content))) lacking.push(item);
    if (!lacking.length) return;
    try {
      for await (const [item, message] of withMessages(await this.open(visit), lacking))
        await uploadAttachments(visit, item, message);
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
    }
  }

  isErased(doc: string): boolean {
    return !!this.local.heads.get(doc)?.local.isErased;
  }

  async conflicts(): Promise<SyncConflict[]> {
    const found: SyncConflict[] = [];
    for await (const ledger of this.local.contested()) {
      const place = { ...placeOfDoc(this.replicas, ledger.head.doc), ledger };
      const losses = lossesIn(ledger);
      try {
        const conversation = losses.length ? await this.open(place) : undefined;
        for (const loss of losses)
          found.push(...[(await describe(place, conversation, loss)) ?? []].flat());
      } catch (error) {
        // A damaged conversation must not hide the conflicts of the others.
        if (!hasCode(error, 'CORRUPT')) throw error;
      }
    }
    return found;
  }

  async resolve(id: string, choice: 'restore' | 'discard', round: Round): Promise<boolean> {
    for await (const stored of this.local.contested()) {
      if (!lossesIn(stored).some((loss) => loss.id === id)) continue;
      const { doc } = stored.head;
      await this.surveyor.survey(false);
      // Sync may be paused, and then a missing conversation must not pass for a deleted one.
      this.surveyor.missing.delete(doc);
      await this.visit(doc, [], round);
      const visit = await this.visitOf(doc, round);
      const loss = lossesIn(visit.ledger).find((each) => each.id === id);
      if (!loss) return true;
      await settleLoss(visit, loss, choice === 'restore');
      visit.ledger.head.isWaiting = true;
      await this.local.save(visit.ledger);
      await this.visit(doc, [], round);
      return true;
    }
    return false;
  }

  watch(listener: () => void): () => void {
    return this.replicas.watch(listener);
  }

  private async visitOf(doc: string, round: Round, reloads = false): Promise<Visit> {
    const { local } = this;
    const ledger = await (reloads ? local.reload(doc) : local.ledger(doc));
    const { deletionCheck } = this.surveyor;
    return { ...placeOfDoc(this.replicas, doc), local, ledger, round, deletionCheck };
  }

  private async open({ replica, convId }: Pick<Visit, 'replica' | 'convId'>) {
    const found = await replica.read(convId);
    return found === 'deleting' ? undefined : found;
  }

  /** Notes the conversation's local changes. Gives `undefined` if it must be left alone for now. */
  private async look(visit: Visit) {
    const { replica, convId, ledger, round } = visit;
    const { doc, local: notes } = ledger.head;
    let found;
    try {
      found = await replica.read(convId);
      if (typeof found === 'object') {
        const isStreaming = await scan(
          visit,
          found,
          this.surveyor.changed.has(doc) && !this.surveyor.changed.get(doc),
        );
        return { conversation: found as Snapshot | undefined, isStreaming };
      }
    } catch (error) {
      if (!hasCode(error, 'CORRUPT', 'UNSUPPORTED', 'NOT_FOUND')) throw error;
      // A file that a newer change has removed is not damage.
      if (typeof found !== 'object' || (await found.isCurrent())) round.problems.push(error);
      return undefined;
    }
    if (isPaired(notes)) {
      const isKnown = found ?? notes.isErasing ?? this.surveyor.missing.has(doc);
      // A loss that began after the survey is left for the next one to judge.
      if (!isKnown && !(await visit.deletionCheck.wasDeleted(replica, convId, notes)))
        return undefined;
      noteConversationDeleted(ledger);
    }
    return { conversation: undefined, isStreaming: false };
  }
}
