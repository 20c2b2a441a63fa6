// Keeps a timeline's stored order in step with an edit.
import { randomId } from '../../../base/ids.js';
import { entriesIn, removal } from '../../../fs/directories.js';
import type { Operation } from '../../../fs/types.js';
import type { Conversation } from '../format/conversation.js';
import type { Line } from '../format/line.js';
import {
  comparePlaces,
  fileIndexOf,
  NO_ORDER,
  orderPath,
  placeOf,
  type OrderFile,
  type Place,
} from '../format/places.js';
import type { Space } from '../Space.js';

const MAX_PLACES_IN_FILE = 1024;

/** What these functions need of an `EditBuilder`. */
export interface OrderEdit {
  space: Space;
  before: Conversation;
  next: Conversation;
  appended: Line[];
  replaced: ReadonlyMap<number, { old: Line; line: Line }>;
  follow: Operation[];
}

/** Gives `next` the places of the edit's new, moved and deleted messages. No file changes yet. */
export async function reorder({
  space,
  before,
  next,
  appended,
  replaced,
}: OrderEdit): Promise<void> {
  const order = await space.reader.order();
  const moves = [...replaced.values()].filter(
    ({ old, line }) => !old.$deleted && (line.$deleted || line.ts !== old.ts),
  );
  // The files that this edit needs are read now, while a lost one can still be done without.
  const unfiled = await order.orWithoutFiles(before, async () => {
    const { files, moved = [] } = before.meta.sorted ?? NO_ORDER;
    const known = await order.unfiled(before);
    const mayFile = moves.length || moved.length || isDue(next, before.meta.sorted?.through);
    const places = mayFile
      ? [
          ...known,
          ...moved,
          ...appended.map(placeOf),
          ...moves.flatMap(({ old, line }) => [placeOf(old), placeOf(line)]),
        ]
      : [];
    const indexes = new Set([
      files.length - 1,
      ...places.map((place) => fileIndexOf(files, place)),
    ]);
    await Promise.all(
      files.length
        ? Array.from(indexes, (index) => order.file(before.folder, files[index] as OrderFile))
        : [],
    );
    return known;
  });
  const sorted = before.meta.sorted ?? NO_ORDER;
  const movedIds = new Set(moves.map(({ old }) => old.id));
  const added = [...appended, ...moves.map(({ line }) => line)].filter((line) => !line.$deleted);
  next.unfiled = [...unfiled.filter(([, , id]) => !movedIds.has(id)), ...added.map(placeOf)].sort(
    comparePlaces,
  );
  const moved = [
    ...(sorted.moved ?? []),
    ...moves.flatMap(({ old }) => (old.id <= sorted.through ? [placeOf(old)] : [])),
  ];
  next.meta.sorted = moved.length ? { ...sorted, moved } : sorted;
}

/** Places are filed about as often as a chunk fills, so that a reader sorts in few. */
const isDue = ({ meta }: Conversation, through = 0) => meta.lastId - through >= meta.chunkSize;

/** Cuts sorted places into files. Those that share a time and a key stay together. */
function split(places: Place[]): Place[][] {
  const size = Math.ceil(places.length / Math.ceil(places.length / MAX_PLACES_IN_FILE));
  const pieces: Place[][] = [];
  for (let start = 0, end = size; start < places.length; start = end, end += size) {
    while (
      end < places.length &&
      places[end]?.[0] === places[end - 1]?.[0] &&
      places[end]?.[1] === places[end - 1]?.[1]
    )
      end++;
    pieces.push(places.slice(start, end));
  }
  return pieces;
}

/**
 * Moves the unfiled places into new files, if that is due. It gives the removals of the files that
 * they replace, which must follow the write of `meta.json`.
 */
export async function fileOrder({
  space,
  next,
  follow,
}: OrderEdit): Promise<Operation[] | undefined> {
  const { folder, meta, unfiled = [] } = next;
  const { through, files, moved = [] } = meta.sorted ?? NO_ORDER;
  if (!moved.length && !isDue(next, through)) return undefined;
  const order = await space.reader.order();
  // Files that nothing names any more may be left from an order that was lost.
  if (!through) follow.push(removal(`${folder}/order`));
  const additions = new Map<number, Place[]>();
  for (const place of [...moved, ...unfiled]) additions.set(fileIndexOf(files, place), []);
  for (const place of unfiled) additions.get(fileIndexOf(files, place))?.push(place);
  const movedIds = new Set(moved.map(([, , id]) => id));
  const newFiles = [...files];
  const removals: Operation[] = [];
  for (const [index, added] of [...additions].sort(([a], [b]) => b - a)) {
    const old = files[index];
    const kept = old ? (await order.file(folder, old)).filter(([, , id]) => !movedIds.has(id)) : [];
    if (old) removals.push(removal(orderPath(folder, old[0])));
    if (old) order.files.set(orderPath(folder, old[0]), undefined);
    const pieces = split(kept.concat(added).sort(comparePlaces));
    const made = pieces.map((places, at): OrderFile => {
      const name = randomId(5);
      const [ts, key] = places[0] as Place;
      follow.push({ op: 'write', path: orderPath(folder, name), data: JSON.stringify(places) });
      order.files.set(orderPath(folder, name), places);
      // The key is needed only where the file before may end with the same time.
      const isTied = at ? pieces[at - 1]?.at(-1)?.[0] === ts : old?.[2] !== undefined;
      return isTied ? [name, ts, key] : [name, ts];
    });
    newFiles.splice(index, 1, ...made);
  }
  meta.sorted = { through: meta.lastId, files: newFiles };
  next.unfiled = [];
  return removals;
}

/** Removes the files that `next` does not name. An edit that was cut short leaves keys in them. */
export async function strayOrderRemovals({ space, next }: OrderEdit): Promise<Operation[]> {
  const { folder, meta } = next;
  const named = new Set(meta.sorted?.files.map(([name]) => orderPath(folder, name)));
  const stored = await entriesIn(space.fs, `${folder}/order`);
  return stored.filter(({ path }) => !named.has(path)).map(({ path }) => removal(path));
}
