// How a message becomes an item's fields, and back.
import { fingerprintOf, isWholeMessage } from '../../chat/storage/replica/index.js';
import { digestOf } from '../../base/digest.js';
import type { StoredMessage } from '../../chat/types.js';
import { shownOf, winnerOf, type Item } from '../engine/items.js';
import { ABSENT, hashOf } from '../engine/versions.js';

/** These say where and how a message is stored, or never change. */
const NOT_A_FIELD =
  /^(id|parentId|key|parts|\$(seq|at|body|reply|attachments|deleted|keyDigest|lost))$/;

/** `content` and `parts` are one field, since they must agree. */
export function fieldsOf(message: StoredMessage): Map<string, unknown> {
  const fields = new Map(
    Object.entries(message).filter(
      ([field, value]) => value !== undefined && !NOT_A_FIELD.test(field),
    ),
  );
  return message.parts ? fields.set('content', [message.content, message.parts]) : fields;
}

/** The patch that gives a message these fields. */
export const toPatch = (fields: Iterable<[string, unknown]>): Record<string, unknown> =>
  Object.fromEntries(
    [...fields].flatMap(([field, value]): [string, unknown][] => {
      if (field !== 'content') return NOT_A_FIELD.test(field) ? [] : [[field, value]];
      const [content, parts] = Array.isArray(value) ? (value as unknown[]) : [value];
      return [
        ['content', content],
        ['parts', parts],
      ];
    }),
  );

/** The fields of a message that has arrived, unless some are still on their way. */
export function wholeMessage(item: Item): Record<string, unknown> | undefined {
  const values: [string, unknown][] = [];
  for (const [field, [winner]] of item.fields) {
    if (winner?.value !== undefined) values.push([field, winner.value]);
    else if (winner?.hash !== ABSENT) return undefined;
  }
  const message = toPatch(values);
  if (message.parts === undefined) delete message.parts;
  return isWholeMessage(message) ? message : undefined;
}

/** What a message is known by before it has an item: its key's digest, or its fingerprint. */
export const printOf = (
  message: { key?: string | undefined },
  files?: { name: string; size: number }[],
) => (message.key === undefined ? fingerprintOf(message, files) : digestOf(message.key));

/** `place` is the parent's uid, or in a timeline the time. Copies of one import get the same uids. */
export const uidFor = (print: string, isKeyed: boolean, place: unknown): string =>
  isKeyed ? `k${print}` : `m${print}${digestOf(place ?? null).slice(0, 12)}`;

export const keyDigestIn = (uid: string) => (uid[0] === 'k' ? uid.slice(1, 25) : undefined);
export const fingerprintIn = (uid: string) => (uid[0] === 'm' ? uid.slice(1, 7) : undefined);

/** Whether the message is still what the ledger last saw. */
export function isAsShown(item: Item, fields: Map<string, unknown>): boolean {
  return [...new Set([...fields.keys(), ...(item.shown ?? item.fields).keys()])].every(
    (field) => hashOf(field, fields.get(field)) === (shownOf(item, field)?.hash ?? ABSENT),
  );
}

/** Copies into the ledger the values that only the chat holds, before the chat loses them. */
export function keepValues(item: Item, fields: Map<string, unknown>): void {
  for (const [field, versions] of item.fields)
    for (const version of versions)
      if (version.value === undefined && version.hash === hashOf(field, fields.get(field)))
        version.value = fields.get(field);
}

/** Drops from the ledger the values that the chat holds. */
export function dropValues(item: Item): void {
  for (const [field, versions] of item.gone ? [] : item.fields)
    for (const version of versions)
      if (version.hash === winnerOf(item, field)?.hash) version.value = undefined;
}
