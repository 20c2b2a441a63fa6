// A conversation's title, flags, tags, metadata, active branch and read mark, as the item with no uid.
import {
  DEFAULT_TITLE,
  isUntitled,
  sortedGaps,
  type Details,
  type Tree,
} from '../../chat/storage/replica/index.js';
import { sameJson } from '../../base/json.js';
import { shownOf, winnerOf, winnersOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import { ABSENT, clockAfter, hashOf, type Version } from '../engine/versions.js';

export interface Title {
  title: string;
  /** A user has set it. */
  isSet?: true | undefined;
  /** The uid of the message that an automatic title was made from. */
  from?: string | undefined;
  byModel?: true | undefined;
}

/** A title that a person chose beats an imported one, and that beats an automatic one. */
export const TITLE_WEIGHT = { automatic: 1, imported: 2, set: 3 };
export const EXISTS: Version = { hash: 'true', weight: 1, value: true };

/** The fields in which a value that has lost is worth showing. */
export const keepsLosers = (field: string): boolean =>
  field === 'title' || field.startsWith('metadata:');

function titleOf(ledger: Ledger, meta: Details): Version {
  if (isUntitled(meta)) return { hash: ABSENT };
  const { title, autoTitle } = meta;
  const auto = autoTitle?.title === title ? autoTitle : undefined;
  const isSet = autoTitle === null || undefined;
  const value: Title = {
    title,
    isSet,
    from: ledger.byId.get(auto?.id ?? 0)?.uid,
    byModel: auto?.byModel,
  };
  const weight = TITLE_WEIGHT[isSet ? 'set' : auto ? 'automatic' : 'imported'];
  return {
    hash: hashOf('title', [title, !!isSet]),
    weight: title === DEFAULT_TITLE ? 0 : weight,
    value,
  };
}

/** The details as the chat has them. A field that is left out is absent. */
function detailsOf(ledger: Ledger, tree: Tree): Map<string, Version> {
  const meta = tree.details;
  const fields = new Map([['title', titleOf(ledger, meta)]]);
  const set = (field: string, value: unknown, weight?: number) =>
    value !== undefined && fields.set(field, { hash: hashOf(field, value), weight, value });
  set('pinned', meta.pinned || undefined);
  set('archived', meta.archived || undefined);
  set('tags', meta.tags);
  for (const tag of meta.tags ?? []) set(`tag:${tag}`, true);
  for (const gap of meta.gaps ?? []) set(`gap:${JSON.stringify([gap.before, gap.after])}`, gap);
  set('metadata', meta.metadata && true);
  for (const [key, value] of Object.entries(meta.metadata ?? {})) set(`metadata:${key}`, value);
  let tip = meta.order ? 0 : tree.tip;
  while (tip && !ledger.byId.has(tip)) tip = tree.parentOf(tip);
  set('leaf', ledger.byId.get(tip)?.uid, meta.updatedAt);
  set('read', ledger.byId.get(meta.readMark?.[2] ?? 0)?.uid, meta.readMark?.[0]);
  return fields;
}

const fieldsIn = (item: Item, now: Map<string, Version>) =>
  [...new Set([...now.keys(), ...item.fields.keys()])].filter((field) => field !== 'exists');

export function observeDetails(ledger: Ledger, tree: Tree): void {
  const item = ledger.item('');
  const now = detailsOf(ledger, tree);
  for (const field of fieldsIn(item, now)) {
    const version = now.get(field) ?? { hash: ABSENT };
    if (field === 'read' && tree.details.readMark && !version.hash) continue;
    ledger.observe(item, field, version, !keepsLosers(field));
    const twin = item.fields.get(field)?.find(({ hash }) => hash === version.hash);
    if (!twin || twin.value !== undefined || version.value === undefined) continue;
    // The conversation was deleted and made again, with a value that it had before.
    twin.value = version.value;
    ledger.send(item);
  }
}

/** The details that have won, but for the active branch and the read mark. */
export function wantedDetails(ledger: Ledger, idOf: (uid?: string) => number | undefined) {
  const item = ledger.item('');
  const valueOf = (field: string) => winnerOf(item, field)?.value;
  const under = (prefix: string) =>
    [...item.fields.keys()]
      .filter((field) => field.startsWith(prefix) && valueOf(field) !== undefined)
      .map((field) => [field.slice(prefix.length), valueOf(field)] as const);
  const {
    title = DEFAULT_TITLE,
    isSet,
    from,
    byModel,
  } = (valueOf('title') ?? {}) as Partial<Title>;
  const id = idOf(from);
  const order = valueOf('tags') as string[] | undefined;
  const names = under('tag:')
    .map(([tag]) => tag)
    .sort();
  const tags = [...new Set([...(order ?? []).filter((tag) => names.includes(tag)), ...names])];
  const metadata = under('metadata:');
  const gaps = sortedGaps(under('gap:').map(([, gap]) => gap));
  return {
    title,
    autoTitle: isSet ? null : id ? { id, title, ...(byModel && { byModel }) } : undefined,
    pinned: !!valueOf('pinned'),
    archived: !!valueOf('archived'),
    tags: order || tags.length ? tags : undefined,
    metadata: valueOf('metadata') || metadata.length ? Object.fromEntries(metadata) : undefined,
    gaps,
  } satisfies Partial<Details>;
}

export const hasDetails = (meta: Details, wanted: ReturnType<typeof wantedDetails>): boolean =>
  (meta.autoTitle === null) === (wanted.autoTitle === null) &&
  Object.entries(wanted).every(
    ([field, value]) => field === 'autoTitle' || sameJson(value, meta[field as keyof Details]),
  );

/**
 * Notes what the chat holds after sync has written to it, so that none of it passes for a user's
 * change. A field in `overruled` differs from its winner on purpose, and does pass for one.
 */
export function noteDetails(ledger: Ledger, tree: Tree, overruled: string[]): void {
  const item = ledger.item('');
  const now = detailsOf(ledger, tree);
  const shown = winnersOf(item);
  let isSettled = true;
  for (const field of fieldsIn(item, now)) {
    const hash = now.get(field)?.hash ?? ABSENT;
    const winner = winnerOf(item, field);
    if (hash === (winner?.hash ?? ABSENT) || overruled.includes(field)) continue;
    const old = winner?.value === undefined ? winner : shownOf(item, field);
    shown.set(field, { hash, clock: old && clockAfter([old]) });
    isSettled = false;
  }
  const before = item.shown && [...item.shown];
  item.shown = isSettled ? undefined : shown;
  if (JSON.stringify(before) !== JSON.stringify(item.shown && [...shown])) ledger.touch(item);
}
