// Tells a conversation that a user has deleted from one that a restore or an accident has removed.
// Sync keeps an empty file in `synced/` for each conversation, and `deleteConversation` removes it.
// Restoring an older chat removes that file too, but it also lowers the space's generation, which
// counts the rounds that have written such a file.
import type { Replica } from '../../chat/storage/replica/index.js';
import { parentOf } from '../../fs/paths.js';
import type { Operation } from '../../fs/types.js';
import { textAt } from '../../fs/directories.js';
import type { Head } from '../engine/Ledger.js';
import type { LocalState } from '../engine/LocalState.js';

interface HasGeneration {
  /** The space's generation when the file in `synced/` was written. Release 0.2.0 noted none. */
  generation: number;
}

const folderOf = (replica: Replica) => parentOf(replica.syncPaths('').beside);
/** No file in `synced/` has this name, since a dot in a `convId` is escaped. */
const generationPath = (replica: Replica) => `${folderOf(replica)}/generation.txt`;

const syncedFileWrite = (replica: Replica, convId: string): Operation => ({
  op: 'write',
  path: replica.syncPaths(convId).beside,
  data: '',
});

export class DeletionCheck<Notes extends HasGeneration> {
  /** By space, the generation that the files in `synced/` of this round get. */
  private readonly next = new Map<string, number>();
  private readonly local: LocalState<Notes>;

  constructor(local: LocalState<Notes>) {
    this.local = local;
  }

  /**
   * Begins a round. Puts back the files in `synced/` that a restore has removed, before a new generation
   * can hide that. `heads` are those of the conversations that the space is known to hold.
   */
  async check(replica: Replica, heads: Head<Notes>[]): Promise<void> {
    const { local } = this;
    const generation = await this.generationOf(replica);
    const next =
      heads.reduce((most, head) => Math.max(most, head.local.generation ?? 0), generation) + 1;
    this.next.set(replica.name, next);
    const writes: Operation[] = [];
    const renewed: Head<Notes>[] = [];
    for (const head of heads) {
      if ((head.local.generation ?? Infinity) <= generation) continue;
      const [, convId] = JSON.parse(head.doc) as [string, string];
      if (await this.wasDeleted(replica, convId, head.local)) continue;
      writes.push(syncedFileWrite(replica, convId));
      renewed.push(head);
    }
    if (!renewed.length) return;
    for (const head of renewed) head.local.generation = next;
    const headWrites = renewed.map((head) => local.headWrite(head));
    await local.store([...writes, this.generationWrite(replica, next), ...headWrites]);
  }

  /** Whether `deleteConversation` has run since the conversation was last synced. */
  async wasDeleted(replica: Replica, convId: string, { generation }: Partial<HasGeneration>) {
    if (await replica.fs.exists(replica.syncPaths(convId).beside)) return false;
    return generation
      ? (await this.generationOf(replica)) >= generation
      : replica.fs.exists(folderOf(replica));
  }

  /** The writes that give a conversation its file in `synced/`. Store `notes` after them. */
  writes(replica: Replica, convId: string, notes: Partial<HasGeneration>): Operation[] {
    const generation = (notes.generation = this.next.get(replica.name) ?? 1);
    return [syncedFileWrite(replica, convId), this.generationWrite(replica, generation)];
  }

  private generationWrite(replica: Replica, generation: number): Operation {
    return { op: 'write', path: generationPath(replica), data: `${this.local.id} ${generation}` };
  }

  /** That of another device, which a restore may bring, counts as none. */
  private async generationOf(replica: Replica): Promise<number> {
    const [id, count] = (await textAt(replica.fs, generationPath(replica)))?.split(' ') ?? [];
    return (id === this.local.id && Number(count)) || 0;
  }
}
