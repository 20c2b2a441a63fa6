// An item is a message, a file, or a conversation's details: fields that each merge alone.
import { MODEL_NOTES } from '../../models/message/modelNotes.js';
import {
  ABSENT,
  editsOf,
  hashOf,
  includes,
  joinClocks,
  replaces,
  versionKey,
  withVersion,
  type Clock,
  type Version,
} from './versions.js';

/** Content that is kept in `blobs/`, as the hashes of its pieces. */
export interface Content {
  blobs: string[];
  size: number;
}

/** What never changes in a message. */
export interface Fixed {
  parent?: string | undefined;
  key?: string | undefined;
  attachments?: (Content & { name: string; type: string })[] | undefined;
  /** Kept by a tombstone, so that an edit which lost to it can be restored. */
  role?: string | undefined;
}

/** The stored name of the flag which says that a message was deleted with its whole conversation. */
export const GONE_WITH_ALL = 'swept';

/** An item as it travels. docs/reference/formats.md describes it. */
export interface ItemRecord {
  uid: string;
  fixed?: Fixed | undefined;
  first?: Record<string, unknown> | undefined;
  fields?: Record<string, Version[]> | undefined;
  /** A deleted message: the edits that its deleter had seen. */
  gone?: Clock | undefined;
  [GONE_WITH_ALL]?: true | undefined;
}

export interface Item extends Omit<ItemRecord, 'first' | 'fields'> {
  /** For each field, the versions that nothing has replaced, the winner first. */
  fields: Map<string, Version[]>;
  /** The versions that local storage holds, for as long as they may not be the winners. */
  shown?: Map<string, Version> | undefined;
  /** A message's id on this device. */
  id?: number | undefined;
  /** A file's version on this device. */
  version?: string | undefined;
  /** When a file was made on this device, if its storage says. A rename keeps it. */
  createdAt?: number | undefined;
  /** The ledger's count at the last change that must be uploaded. */
  changedAt?: number | undefined;
  /** A part of it never reached the remote, and the user has chosen not to wait for that. */
  isGivenUp?: true | undefined;
  /** Its place in the ledger. */
  index: number;
}

export const winnerOf = (item: Item, field: string): Version | undefined =>
  item.fields.get(field)?.[0];

export const shownOf = (item: Item, field: string): Version | undefined =>
  item.shown ? item.shown.get(field) : winnerOf(item, field);

export const winnersOf = (item: Item): Map<string, Version> =>
  new Map(Array.from(item.fields, ([field, versions]) => [field, versions[0] as Version]));

/** The fields whose winner is not what local storage holds. */
export const staleFields = (item: Item): string[] =>
  [...new Set([...item.fields.keys(), ...(item.shown?.keys() ?? [])])].filter(
    (field) => (winnerOf(item, field)?.hash ?? ABSENT) !== (shownOf(item, field)?.hash ?? ABSENT),
  );

/** The versions of a field that have lost, one for each value. */
export function losersOf(item: Item, field: string): Version[] {
  const versions = item.fields.get(field) ?? [];
  return versions.filter(
    ({ hash }, at) => (at > 0 || item.gone) && versions.findIndex((v) => v.hash === hash) === at,
  );
}

export function versionsIn({ first = {}, fields = {} }: ItemRecord): [string, Version][] {
  const all = Object.entries(first).map(([field, value]): [string, Version] => [
    field,
    { hash: hashOf(field, value), value },
  ]);
  for (const [field, versions] of Object.entries(fields))
    for (const version of versions) all.push([field, { ...version }]);
  return all;
}

export function withoutFields(item: Omit<ItemRecord, 'fields'>): ItemRecord {
  return {
    uid: item.uid,
    fixed: item.fixed,
    gone: item.gone,
    [GONE_WITH_ALL]: item[GONE_WITH_ALL],
  };
}

export function toRecord(item: Omit<ItemRecord, 'fields'>, versions: [string, Version][]) {
  const first: [string, unknown][] = [];
  const fields = new Map<string, Version[]>();
  for (const [field, version] of versions)
    fields.set(field, [...(fields.get(field) ?? []), version]);
  for (const [field, [{ clock, weight, value }, other]] of fields as Map<
    string,
    [Version, Version?]
  >) {
    if (other || clock || weight || value === undefined) continue;
    first.push([field, value]);
    fields.delete(field);
  }
  const record = withoutFields(item);
  if (first.length) record.first = Object.fromEntries(first);
  if (fields.size) record.fields = Object.fromEntries(fields);
  return record;
}

export const allVersions = (item: Item): [string, Version][] =>
  [...item.fields].flatMap(([field, versions]) =>
    versions.map((version): [string, Version] => [field, version]),
  );

/** A deletion takes the edits that it has seen, and all of a model's notes, which nobody typed. */
const isDeletedBy = (gone: Clock, field: string, version: Version): boolean =>
  MODEL_NOTES.includes(field) || includes(gone, editsOf(version));

/** Whether the item holds something that makes this version needless. */
export const isOutdated = (item: Item, field: string, version: Version): boolean =>
  (!!item.gone && isDeletedBy(item.gone, field, version)) ||
  !!item.fields.get(field)?.some((each) => replaces(each, version));

/** Makes the item a tombstone. Of its fields, only the edits that `seen` does not include stay. */
export function makeTombstone(item: Item, seen: Clock): void {
  const gone = (item.gone = joinClocks([item.gone ?? {}, seen]));
  const role = item.fixed?.role ?? (JSON.parse(winnerOf(item, 'role')?.hash || '""') as string);
  item.fixed = { parent: item.fixed?.parent, role: role || undefined };
  for (const [field, versions] of item.fields) {
    const unseen = versions.filter((version) => !isDeletedBy(gone, field, version));
    if (unseen.length) item.fields.set(field, unseen);
    else item.fields.delete(field);
  }
}

/** Merges a record into an item, and gives whether that changed it. Order and repeats do not matter. */
export function mergeRecord(item: Item, record: ItemRecord): boolean {
  const shown = item.shown ?? winnersOf(item);
  let isChanged = false;
  item.fixed ??= record.fixed;
  if (record.gone && (!item.gone || !includes(item.gone, record.gone))) {
    makeTombstone(item, record.gone);
    isChanged = true;
  }
  // A tombstone that was made from a part of its message may lack the role.
  const role = record.fixed?.role ?? (record.first?.role as string | undefined);
  if (item.gone && role && !item.fixed?.role) {
    item.fixed = { ...item.fixed, role };
    isChanged = true;
  }
  if (record[GONE_WITH_ALL] && !item[GONE_WITH_ALL]) isChanged = item[GONE_WITH_ALL] = true;
  for (const [field, version] of versionsIn(record)) {
    if (isOutdated(item, field, version)) continue;
    const before = item.fields.get(field) ?? [];
    const after = withVersion(before, version);
    item.fields.set(field, after);
    isChanged ||= after !== before;
    // The details of a deleted conversation lose their values, and get them back if it lives on.
    const twin = item.uid ? undefined : after.find(({ hash }) => hash === version.hash);
    if (twin && twin.value === undefined && version.value !== undefined) {
      twin.value = version.value;
      isChanged = true;
    }
  }
  if (isChanged) Object.assign(item, { shown, isGivenUp: undefined });
  return isChanged;
}

/** One string for each fact in a record, by which two copies of that fact are known. */
export const factsOf = (
  { uid, gone, [GONE_WITH_ALL]: isGoneWithAll }: Omit<ItemRecord, 'fields'>,
  versions: [string, Version][],
): string[] => [
  ...versions.map(([field, version]) => `${uid} ${field} ${versionKey(version)}`),
  ...(gone ? [uid, ...Object.entries(gone).map((entry) => `${uid} ${entry.join()}`)] : []),
  ...(isGoneWithAll ? [`${uid} with all`] : []),
];

/** The blobs that a message's attachments or a file's versions are made of. */
export const blobsOf = (fixed: Fixed | undefined, versions: [string, Version][], isFile: boolean) =>
  (isFile
    ? versions.map(([, { value }]) => value as Partial<Content> | undefined)
    : (fixed?.attachments ?? [])
  ).flatMap((content) => content?.blobs ?? []);
