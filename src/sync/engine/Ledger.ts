// What this device knows of one conversation, or of the files: every item with its versions.
import type { Operation } from '../../fs/types.js';
import { mergeRecord, shownOf, winnerOf, winnersOf, type Item, type ItemRecord } from './items.js';
import {
  ABSENT,
  clockAfter,
  withVersion,
  type Chains,
  type Clock,
  type Version,
} from './versions.js';

const PAGE_SIZE = 500;

export interface Head<Local> {
  doc: string;
  /** Goes up with each save. */
  count: number;
  /** Items that changed after this count are not uploaded yet. */
  sentCount: number;
  pages: number;
  hasUnsent?: boolean | undefined;
  /** Something that has arrived could not be applied yet, so the next round tries again. */
  isWaiting?: boolean | undefined;
  /** Names, for the user, something that is known to exist and has not reached this device. */
  missing?: string | undefined;
  hasBlobs?: boolean | undefined;
  /** Something was replaced or deleted, and the remote may still hold its text. */
  hasErased?: boolean | undefined;
  /** What the chat or the files keep for themselves. */
  local: Partial<Local>;
}

/** On a page, a field with one unedited version and no value is only its hash. */
export interface StoredItem extends Omit<Item, 'fields' | 'shown' | 'index'> {
  fields: Record<string, string | Version[]>;
  shown?: [string, Version][] | undefined;
}

function toStored({ fields, shown, index, ...rest }: Item): StoredItem {
  const brief = Array.from(fields, ([field, versions]): [string, string | Version[]] => {
    const [{ hash, clock, weight, value }] = versions as [Version];
    const isBare = versions.length === 1 && !clock && !weight && value === undefined;
    return [field, isBare ? hash : versions];
  });
  return { ...rest, fields: Object.fromEntries(brief), shown: shown && [...shown] };
}

export class Ledger<Local = unknown> {
  readonly head: Head<Local>;
  readonly items = new Map<string, Item>();
  readonly byId = new Map<number, Item>();
  /** Items that local storage may not agree with yet. */
  readonly unapplied = new Set<Item>();
  readonly unsent = new Set<Item>();
  /** Items that hold a version which has lost. */
  readonly contested = new Set<Item>();
  private readonly list: Item[] = [];
  private readonly touched = new Set<Item>();
  private readonly chains: Chains;

  constructor(head: Head<Local>, pages: StoredItem[][], chains: Chains) {
    this.head = head;
    this.chains = chains;
    for (const { fields, shown, ...rest } of pages.flat()) {
      const item = Object.assign(this.item(rest.uid), rest, { shown: shown && new Map(shown) });
      for (const [field, stored] of Object.entries(fields))
        item.fields.set(field, typeof stored === 'string' ? [{ hash: stored }] : stored);
      this.touch(item);
    }
    this.touched.clear();
  }

  get isTouched(): boolean {
    return this.touched.size > 0;
  }

  /** The item with this uid, which is made if need be. */
  item(uid: string): Item {
    let item = this.items.get(uid);
    if (item) return item;
    item = { uid, fields: new Map(), index: this.list.length };
    this.items.set(uid, item);
    this.list.push(item);
    this.touched.add(item);
    return item;
  }

  /** Call it after any change to an item. */
  touch(item: Item): void {
    const keep = (set: Set<Item>, isIn: unknown) => (isIn ? set.add(item) : set.delete(item));
    this.touched.add(item);
    if (item.id) this.byId.set(item.id, item);
    keep(this.unapplied, item.shown);
    keep(this.unsent, (item.changedAt ?? 0) > this.head.sentCount);
    let isContested = !!item.gone && item.fields.size > 0;
    for (const versions of item.fields.values()) isContested ||= versions.length > 1;
    keep(this.contested, isContested);
    if (item.fixed?.attachments) this.head.hasBlobs = true;
  }

  /** Has the item uploaded. */
  send(item: Item): void {
    item.changedAt = this.head.count + 1;
    this.touch(item);
  }

  /** Gives whether the record held anything new. */
  receive(record: ItemRecord): boolean {
    const isKnown = this.items.has(record.uid);
    const item = this.item(record.uid);
    const isChanged = mergeRecord(item, record);
    if (isChanged) this.touch(item);
    // Either side may hold what the other has replaced, since packs arrive in any order.
    if (isKnown && (item.uid ? isChanged || item.gone : record.fields)) this.head.hasErased = true;
    return isChanged;
  }

  /** Adds a version that was made on this device. */
  put(item: Item, field: string, version: Version): void {
    item.shown ??= winnersOf(item);
    item.fields.set(field, withVersion(item.fields.get(field) ?? [], version));
    if (version.clock && field !== 'leaf' && field !== 'read') this.head.hasErased = true;
    this.send(item);
  }

  /** A clock that follows these versions by one edit. */
  clockAfterEdit(versions: Version[], more?: Clock): Clock {
    return this.chains.extend({ ...clockAfter(versions), ...more });
  }

  /**
   * Takes note of what local storage holds in a field. A new value is an edit of the one that was
   * there. It leaves versions that have lost as they are, unless it `endsConflicts`.
   */
  observe(item: Item, field: string, now: Version, endsConflicts = false): void {
    const old = shownOf(item, field);
    if (now.hash === (old?.hash ?? ABSENT)) return;
    const winner = winnerOf(item, field);
    const isSettled = (old?.hash ?? ABSENT) === (winner?.hash ?? ABSENT);
    const shown = (item.shown ??= winnersOf(item));
    // A round stored the winner, and was cut short before it could note that.
    if (now.hash === winner?.hash) {
      shown.set(field, winner);
      return this.touch(item);
    }
    const seen = (item.fields.get(field) ?? []).filter(
      ({ hash }) => hash === old?.hash || (endsConflicts && isSettled),
    );
    const version = old ? { ...now, clock: this.clockAfterEdit([old, ...seen]) } : now;
    this.put(item, field, version);
    shown.set(field, version);
  }

  /** Notes that local storage holds the item's winners. */
  settle(item: Item): void {
    item.shown = undefined;
    this.touch(item);
  }

  /** Notes the items that are known and could not be stored here. `nameOf` tells the user of one. */
  noteMissing(items: Item[], nameOf: (item: Item) => string, stopsWaiting = false): void {
    for (const item of stopsWaiting ? items : [])
      this.touch(Object.assign(item, { isGivenUp: true }));
    const first = items.find(({ isGivenUp }) => !isGivenUp);
    this.head.missing = first && nameOf(first);
  }

  /** Notes that all changes up to `count` are on the remote. */
  acknowledge(count: number): void {
    this.head.sentCount = count;
    for (const item of this.unsent) if ((item.changedAt ?? 0) <= count) this.unsent.delete(item);
  }

  /** The writes of the pages that have changed. The head must be written after them. */
  takePages(pathOf: (page: number) => string): Operation[] {
    const pages = new Set(Array.from(this.touched, ({ index }) => Math.floor(index / PAGE_SIZE)));
    this.touched.clear();
    if (pages.size) this.head.count++;
    this.head.pages = Math.ceil(this.list.length / PAGE_SIZE);
    this.head.hasUnsent = this.unsent.size > 0;
    return [...pages]
      .sort((a, b) => a - b)
      .map((page) => {
        const items = this.list.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
        return { op: 'write', path: pathOf(page), data: JSON.stringify(items.map(toStored)) };
      });
  }
}
