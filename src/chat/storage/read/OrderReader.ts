// Reads a timeline's order. Most of it is in sorted files. The newest arrivals, which are in no file
// yet, are read from their lines and sorted in.
import { hasCode, ifFound } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import type { Fs } from '../../../fs/types.js';
import type { Conversation } from '../format/conversation.js';
import { corrupt } from '../format/files.js';
import type { Line } from '../format/line.js';
import {
  comparePlaces,
  countUntil,
  fileIndexOf,
  isPlace,
  NO_ORDER,
  orderPath,
  placeOf,
  type OrderFile,
  type Place,
} from '../format/places.js';
import { isLive, type PageRange } from '../format/tree.js';
import { Cache } from './Cache.js';

export interface Walk<From = Place> {
  /** By default the end that is farthest from where the walk leads. */
  from?: From | undefined;
  towards: 'older' | 'newer';
  /** Whether the message at `from` is a part of the result. */
  includes?: boolean;
  limit: number;
}

const LINES_AT_ONCE = 2000;

export class OrderReader {
  /** By path. These files have random names and never change, so there is no version to confirm. */
  readonly files: Cache<Place[]>;
  private readonly fs: Fs;
  private readonly linesOf: (conversation: Conversation, ids: number[]) => Promise<Line[]>;

  constructor(fs: Fs, linesOf: OrderReader['linesOf']) {
    this.fs = fs;
    this.linesOf = linesOf;
    this.files = new Cache(fs, 160, () => []);
  }

  file(folder: string, [name]: OrderFile): Promise<Place[]> {
    const path = orderPath(folder, name);
    return this.files.get(path, async () => {
      const places = parseJson((await ifFound(this.fs.readText(path))) ?? '', path);
      if (Array.isArray(places) && places.every(isPlace)) return places;
      throw corrupt(path, "The file does not hold a timeline's order");
    });
  }

  /** The sorted places that no file holds. */
  async unfiled(conversation: Conversation): Promise<Place[]> {
    if (conversation.unfiled) return conversation.unfiled;
    const { sorted = NO_ORDER, lastId } = conversation.meta;
    const ids = [...new Set(sorted.moved?.map(([, , id]) => id))];
    for (let id = sorted.through + 1; id <= lastId; id++) ids.push(id);
    const places: Place[] = [];
    while (ids.length) {
      for (const line of await this.linesOf(conversation, ids.splice(0, LINES_AT_ONCE)))
        if (!line.$deleted) places.push(placeOf(line));
    }
    // A lost file may have been found meanwhile, and then more is unfiled than was read.
    if ((conversation.meta.sorted ?? NO_ORDER) !== sorted) return this.unfiled(conversation);
    return (conversation.unfiled = places.sort(comparePlaces));
  }

  /** Runs `work`. If a file is lost or damaged, the whole order is taken from the lines instead. */
  async orWithoutFiles<T>(conversation: Conversation, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      const { folder, meta, metaVersion } = conversation;
      if (!hasCode(error, 'CORRUPT') || !error.path?.startsWith(`${folder}/order/`)) throw error;
      // If the conversation has moved on, the file was only replaced, and the caller starts again.
      if ((await ifFound(this.fs.stat(`${folder}/meta.json`)))?.version !== metaVersion)
        throw error;
      meta.sorted = NO_ORDER;
      conversation.unfiled = undefined;
      return work();
    }
  }

  async walk(conversation: Conversation, walk: Walk): Promise<number[]> {
    return (await this.orWithoutFiles(conversation, () => this.places(conversation, walk))).map(
      ([, , id]) => id,
    );
  }

  async page(
    conversation: Conversation,
    { leaf, beforeId = leaf, afterId, limit }: PageRange,
  ): Promise<number[]> {
    const { lastId } = conversation.meta;
    if (beforeId === 0 || (afterId ?? 0) > lastId) return [];
    const wanted = [beforeId, afterId].filter((id) => !!id && id <= lastId) as number[];
    const lines = wanted.length ? await this.linesOf(conversation, wanted) : [];
    // A tombstone has no key, so all that share its time count as lying on the wanted side of it.
    const find = (id: number | undefined, keyIfDeleted: string): Place | undefined => {
      const line = lines.find((each) => each.id === id);
      return line && (line.$deleted ? [line.ts ?? 0, keyIfDeleted, 0] : placeOf(line));
    };
    const end = find(beforeId, '\uffff');
    if (afterId === undefined)
      return this.walk(conversation, { from: end, towards: 'older', includes: true, limit });
    const walk = { from: find(afterId, ''), towards: 'newer', limit } as const;
    const places = await this.orWithoutFiles(conversation, () => this.places(conversation, walk));
    return places.flatMap((place) => (end && comparePlaces(place, end) > 0 ? [] : place[2]));
  }

  private async places(
    conversation: Conversation,
    { from, towards, includes, limit }: Walk,
  ): Promise<Place[]> {
    const { folder, meta } = conversation;
    const { files, moved = [] } = meta.sorted ?? NO_ORDER;
    const isOlder = towards === 'older';
    const found: Place[] = [];

    /** Takes up to `count` places from a sorted list, walking away from `from`. */
    function take(places: Place[], count: number, skipped: Place[]) {
      const least = isOlder === !!includes ? 1 : 0;
      const split = from
        ? countUntil(places, (place) => Math.sign(comparePlaces(place, from)) >= least)
        : isOlder
          ? places.length
          : 0;
      for (
        let at = isOlder ? split - 1 : split;
        count > 0 && at >= 0 && at < places.length;
        at += isOlder ? -1 : 1
      ) {
        const place = places[at] as Place;
        if (!isLive(meta, place[2]) || skipped.some(([, , id]) => id === place[2])) continue;
        found.push(place);
        count--;
      }
    }

    const first = from ? fileIndexOf(files, from) : isOlder ? files.length - 1 : 0;
    const unfiled = await this.unfiled(conversation);
    for (let at = first; files[at] && found.length < limit; at += isOlder ? -1 : 1)
      take(await this.file(folder, files[at] as OrderFile), limit - found.length, moved);
    take(unfiled, limit, []);
    found.sort(comparePlaces);
    return isOlder ? found.slice(-limit) : found.slice(0, limit);
  }
}
