// Sync's own files on this device. Only the holder of the sync's lock may write them.
import { FsError, hasCode, ifFound, newerFormat, vaultAppeared } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { RecentMap } from '../../base/RecentMap.js';
import { digestOf } from '../../base/digest.js';
import { entriesIn, removal } from '../../fs/directories.js';
import type { Fs, Operation } from '../../fs/types.js';
import { HEADER_PATH, SYNC_ROOT } from '../../base/layout.js';
import { findWrapper } from '../../fs/stack.js';
import { inGroups } from '../../base/inGroups.js';
import { Ledger, type Head, type StoredItem } from './Ledger.js';
import { Chains } from './versions.js';

const FORMAT = 1;

/** How far a sync has got with its remote. */
export interface State {
  /** The packs that have been read or written here, each with short digests of its docs. */
  packs: Record<string, string>;
  /** The remote's format files, so that they can be put back. */
  keys?: Record<string, string>;
  /** The whole remote must be read again, and compared with what is here. */
  needsAudit?: boolean;
  /** When each remote file that nothing names was first seen. */
  strays?: Record<string, number>;
  compactedAt?: number;
  /** The size of all packs when they were last free of repeats. */
  compactBytes?: number;
  lastSyncedAt?: number;
  /** The blobs that the remote holds for spaces which are not synced here, and so must keep. */
  foreignBlobs?: string[];
}

/** `state.json`. Its own `State` is that of a sync of all docs. */
interface StateFile extends State {
  format: number;
  /** Names the locks and the channel that the tabs of this storage share. */
  id: string;
  /** Changes whenever another program begins to write, which makes what is in memory stale. */
  writer?: string;
  /** The state of each sync that has a scope, by the scope's name. */
  scopes?: Record<string, State>;
  /** Whether the last sync had a scope. It is absent in what release 0.2.0 stored. */
  wasScoped?: boolean;
  /** The digests of the spaces that `deleteSpace` has erased here, which are not fetched again. */
  left?: string[];
}

/** The docs that a sync is limited to. */
export interface Scope {
  name: string;
  has(doc: string): boolean;
}

const write = (path: string, value: unknown): Operation => ({
  op: 'write',
  path,
  data: JSON.stringify(value),
});

export class LocalState<Local = unknown> {
  readonly fs: Fs;
  readonly root: string;
  readonly scope: Scope | undefined;
  state: State = { packs: {} };
  /**
   * Lets a round go on when the device is full. From the first write that does not fit, all are
   * left out, so that storage holds what a crash at that moment would have left.
   */
  whenFull: 'fail' | 'go on' | 'gone on' = 'fail';
  /** By doc. */
  readonly heads = new Map<string, Head<Local>>();
  /** The docs that have something to upload or to apply. */
  readonly unfinished = new Set<string>();
  private readonly ledgers = new RecentMap<string, Ledger<Local>>(32);
  /** By doc, the writes of heads that `saveState` will make. */
  private readonly laterWrites = new Map<string, Operation>();
  private readonly chains = new Chains();
  private file: StateFile = { format: FORMAT, id: '', packs: {} };
  private writer: string | undefined;
  private savedState = '';
  private wasPlain = false;

  constructor(fs: Fs, name: string, scope?: Scope) {
    this.fs = fs;
    this.scope = scope;
    this.root = `${SYNC_ROOT}/${name}`;
  }

  /** Once plain storage has become a vault, a round would fetch all of it back as plain text. */
  async refuseNewVault(): Promise<void> {
    if (findWrapper(this.fs, 'vault')) return;
    if (!(await this.fs.exists(HEADER_PATH))) this.wasPlain = true;
    else if (this.wasPlain) throw vaultAppeared();
  }

  /** The stored state, which is made if there is none. It needs no lock. */
  async peek(): Promise<StateFile> {
    const path = `${this.root}/state.json`;
    const state = await ifFound(this.read<StateFile>(path));
    if (state && state.format > FORMAT) throw newerFormat(path);
    if (state) return state;
    const first = { format: FORMAT, id: randomId(), packs: {}, wasScoped: !!this.scope };
    await this.fs
      .writeJson(path, first, { ifVersion: null })
      .catch((error: unknown) => hasCode(error, 'CONFLICT') || Promise.reject(error as Error));
    return this.peek();
  }

  /** Begins a turn under the lock, and gives whether what was in memory still holds. */
  async open(): Promise<boolean> {
    const { scope } = this;
    const file = (this.file = await this.peek());
    this.savedState = JSON.stringify(file);
    this.state = scope ? ((file.scopes ??= {})[scope.name] ??= { packs: {} }) : file;
    // Release 0.2.0 could forget what it had read. And a sync with a scope shares its ledgers with
    // one that has none, which may have sent their changes to another remote.
    if (file.wasScoped !== !!scope)
      for (const state of [file, ...Object.values(file.scopes ?? {})]) state.needsAudit = true;
    file.wasScoped = !!scope;
    if (this.writer && file.writer === this.writer) return true;
    this.forget();
    await inGroups(await entriesIn(this.fs, `${this.root}/heads`), 64, async ({ path }) => {
      const head = /\/[\da-f]{24}\.json$/.test(path) && (await this.read<Head<Local>>(path));
      // A `deleteSpace` that was cut short leaves heads, whose space is then rejoined.
      if (head && (this.scope?.has(head.doc) ?? true)) this.note(head);
    });
    await this.renewWriter();
    return false;
  }

  /** Known once the state is open. */
  get id(): string {
    return this.file.id;
  }

  syncs(doc: string): boolean {
    const isLeft = !!this.file.left?.length && this.hasLeft((JSON.parse(doc) as [string])[0]);
    return !isLeft && (this.scope?.has(doc) ?? true);
  }

  hasLeft(space: string): boolean {
    return !!this.file.left?.includes(digestOf(space));
  }

  /** Syncs a space again that `deleteSpace` has erased, as a new device would. */
  async rejoin(space: string): Promise<void> {
    const { file } = this;
    file.left = file.left?.filter((each) => each !== digestOf(space)) ?? [];
    for (const state of [file, ...Object.values(file.scopes ?? {})]) state.needsAudit = true;
    await this.saveState();
  }

  /** Every write of sync's notes goes through here. */
  async store(operations: Operation[]): Promise<void> {
    if (!operations.length || this.whenFull === 'gone on') return;
    await this.fs.batch(operations).catch((error: unknown) => {
      if (this.whenFull === 'fail' || !hasCode(error, 'QUOTA_EXCEEDED')) throw error;
      this.whenFull = 'gone on';
    });
  }

  /** Call it after changes, so that a backup from before them is not taken for the present state. */
  async renewWriter(): Promise<void> {
    const writer = (this.file.writer = randomId());
    await this.saveState();
    this.writer = writer;
  }

  /** After a failure, memory may be ahead of storage. */
  forget(): void {
    this.writer = undefined;
    this.heads.clear();
    this.unfinished.clear();
    this.ledgers.clear();
    this.laterWrites.clear();
  }

  async saveState(): Promise<void> {
    const heads = [...this.laterWrites.values()];
    this.laterWrites.clear();
    await this.store(heads);
    const text = JSON.stringify(this.file);
    if (text !== this.savedState) await this.store([write(`${this.root}/state.json`, this.file)]);
    this.savedState = text;
  }

  requestAudit(): Promise<void> {
    this.state.needsAudit = true;
    return this.saveState();
  }

  async ledger(doc: string): Promise<Ledger<Local>> {
    const ledger =
      this.ledgers.get(doc) ??
      (await this.load(
        this.heads.get(doc) ?? { doc, count: 0, sentCount: 0, pages: 0, local: {} },
      ));
    this.ledgers.set(doc, ledger);
    return ledger;
  }

  /** Drops a ledger's unsaved changes. */
  async reload(doc: string): Promise<Ledger<Local>> {
    this.ledgers.delete(doc);
    this.laterWrites.delete(doc);
    const head = await ifFound(this.read<Head<Local>>(`${this.root}/heads/${digestOf(doc)}.json`));
    if (head) this.note(head);
    else this.heads.delete(doc);
    return this.ledger(doc);
  }

  /** The ledgers that may hold conflicts, as they are stored. It needs no lock. */
  async *contested(): AsyncGenerator<Ledger<Local>> {
    for (const { name } of await entriesIn(this.fs, `${this.root}/conflicts`)) {
      const head = await ifFound(this.read<Head<Local>>(`${this.root}/heads/${name}.json`));
      if (head && this.syncs(head.doc)) yield await this.load(head);
    }
  }

  /** The operations that store a ledger, in an order that may be cut anywhere. */
  operations(ledger: Ledger<Local>): Operation[] {
    const { head, contested } = ledger;
    const name = digestOf(head.doc);
    const flag = `${this.root}/conflicts/${name}`;
    const pages = ledger.takePages((page) => `${this.root}/items/${name}-${page}.json`);
    return [
      ...(pages.length && contested.size ? [write(flag, FORMAT)] : []),
      ...pages,
      this.headWrite(head),
      ...(pages.length && !contested.size && head.count > 1 ? [removal(flag)] : []),
    ];
  }

  headWrite(head: Head<Local>): Operation {
    this.note(head);
    this.laterWrites.delete(head.doc);
    return write(`${this.root}/heads/${digestOf(head.doc)}.json`, head);
  }

  async save(ledger: Ledger<Local>): Promise<void> {
    await this.store(this.operations(ledger));
  }

  /**
   * Stores a head with many others, before the state is next saved. If that never happens, the
   * stored head has its doc visited again.
   */
  saveHeadLater(head: Head<Local>): void {
    this.laterWrites.set(head.doc, this.headWrite(head));
  }

  /** Notes that these docs are uploaded, each as it was at the given count. */
  async acknowledge(sent: [doc: string, count: number][]): Promise<void> {
    const writes = sent.map(([doc, count]) => {
      const head = this.heads.get(doc) as Head<Local>;
      this.ledgers.get(doc)?.acknowledge(count);
      return this.headWrite(Object.assign(head, { sentCount: count, hasUnsent: false }));
    });
    await this.store(writes);
  }

  private note(head: Head<Local>): void {
    this.heads.set(head.doc, head);
    if (head.hasUnsent || head.isWaiting || head.missing) this.unfinished.add(head.doc);
    else this.unfinished.delete(head.doc);
  }

  private async load(head: Head<Local>): Promise<Ledger<Local>> {
    const name = digestOf(head.doc);
    const pages = Array.from({ length: head.pages }, (_, page) =>
      this.read<StoredItem[]>(`${this.root}/items/${name}-${page}.json`, true),
    );
    const ledger = new Ledger(head, await Promise.all(pages), this.chains);
    // A save that was cut short has left pages that are ahead of their head.
    for (const { changedAt = 0 } of ledger.unsent) head.count = Math.max(head.count, changedAt);
    return ledger;
  }

  private read<T>(path: string, isNeeded = false): Promise<T> {
    return this.fs.readJson<T>(path).catch((cause: unknown) => {
      if (!hasCode(cause, 'CORRUPT') && !(isNeeded && hasCode(cause, 'NOT_FOUND'))) throw cause;
      const message = `Sync's own notes are damaged. Remove ${this.root}, and this device joins anew.`;
      throw new FsError('CORRUPT', { path, message, cause });
    });
  }
}
