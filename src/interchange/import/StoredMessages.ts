// Finds, among a conversation's stored messages, the one that an incoming message is.
import { digestOf } from '../../base/digest.js';
import type { Line } from '../../chat/storage/format/line.js';
import type { Conversation } from '../../chat/storage/format/conversation.js';
import { fingerprintOf, readFingerprints } from '../../chat/storage/format/fingerprints.js';
import type { Reader } from '../../chat/storage/read/Reader.js';
import type { IncomingMessage } from './incoming.js';

interface Search {
  conversation: Conversation;
  /** The stored id of the incoming message's parent. */
  parent: number;
  /** The incoming messages that are in hand, among which its children may be. */
  batch: IncomingMessage[];
  /** Whether no other incoming message has been found to be this stored one. */
  isFree: (id: number) => boolean;
}

const printsOf = ({ checked, files, fingerprints = [] }: IncomingMessage) =>
  checked ? [fingerprintOf(checked, files), ...fingerprints] : fingerprints;

const timeMark = ({ ts, role }: Record<string, unknown>) => JSON.stringify([ts, role]);

export class StoredMessages {
  private readonly reader: Reader;
  /** Ids by what they are known by: a key's digest, or a parent with a fingerprint or a time. */
  private readonly ids = new Map<string, number[]>();
  private readonly byKey = new Map<string, number>();
  private readonly places = new Map<
    number,
    { parent: number; isDeleted: boolean; isNameless: boolean }
  >();
  private hasKeyDigests = false;
  /** `byKey` by the keys' digests, made when a tombstone first needs it. */
  private digests: Map<string, number> | undefined;

  constructor(reader: Reader) {
    this.reader = reader;
  }

  get isEmpty(): boolean {
    return !this.places.size;
  }

  async learn(conversation: Conversation, lines: Line[]): Promise<void> {
    const earlier = await readFingerprints(this.reader.fs, conversation.folder);
    this.digests = undefined;
    for (const line of lines) {
      const { id, key, parentId = id - 1 } = line;
      const parent = conversation.meta.order ? 0 : (parentId ?? 0);
      this.places.set(id, {
        parent,
        isDeleted: !!line.$deleted,
        isNameless: !!line.$deleted && !line.$keyDigest && !earlier.has(id),
      });
      if (typeof line.$keyDigest === 'string') {
        this.hasKeyDigests = true;
        this.add(line.$keyDigest, id);
      } else if (key !== undefined) this.byKey.set(key, id);
      else {
        const marks = [...(earlier.get(id) ?? [])];
        if (!line.$deleted) {
          const message = await this.reader.message(conversation, line);
          marks.push(fingerprintOf(message, message.$attachments), timeMark(message));
        }
        for (const mark of marks) this.add(`${parent} ${mark}`, id);
      }
    }
  }

  async find(message: IncomingMessage, search: Search): Promise<number | undefined> {
    if (this.isEmpty) return undefined;
    const { ref, checked } = message;
    const { conversation, parent, batch, isFree } = search;
    if (checked?.key !== undefined) return this.withKey(checked.key);
    const { keyDigest } = message;
    if (keyDigest) {
      this.digests ??= new Map(Array.from(this.byKey, ([key, id]) => [digestOf(key), id]));
      const keyed = this.ids.get(keyDigest)?.[0] ?? this.digests.get(keyDigest);
      if (keyed ?? conversation.meta.order) return keyed;
    }
    const same = this.withPrints(message, parent).find(isFree);
    if (same) return same;

    const place = this.places.get(ref);
    const inPlace = place?.parent === parent && isFree(ref) ? ref : undefined;
    // Two devices number their messages differently, so the same id and parent count as proof only
    // where one of the two is a tombstone that says nothing of its message.
    if (!checked)
      return place?.isNameless || !(keyDigest ?? message.fingerprints?.[0]) ? inPlace : undefined;

    const alike = (this.ids.get(`${parent} ${timeMark(checked)}`) ?? []).filter(isFree);
    if (checked.status === 'interrupted') {
      // A reply that was exported while it was arriving is the start of the stored one.
      const stored = await this.reader.messages(conversation, alike);
      const whole = stored.find(({ content }) => content.startsWith(checked.content));
      if (whole) return whole.id;
    }
    // Release 0.1.0 and the single-file hook keep no fingerprint when they edit or delete. Such a
    // message is still known if the same message follows it on both sides.
    const children = batch.filter((each) => each.parent === ref);
    return [...alike, ...(inPlace && place?.isDeleted ? [inPlace] : [])].find((id) =>
      children.some((child) => this.isChildOf(id, child)),
    );
  }

  private add(mark: string, id: number): void {
    this.ids.set(mark, [...(this.ids.get(mark) ?? []), id]);
  }

  private withKey(key: string): number | undefined {
    return (
      this.byKey.get(key) ?? (this.hasKeyDigests ? this.ids.get(digestOf(key))?.at(-1) : undefined)
    );
  }

  private withPrints(message: IncomingMessage, parent: number): number[] {
    return printsOf(message).flatMap((print) => this.ids.get(`${parent} ${print}`) ?? []);
  }

  private isChildOf(id: number, child: IncomingMessage): boolean {
    const key = child.checked?.key;
    if (key === undefined) return this.withPrints(child, id).length > 0;
    return this.places.get(this.withKey(key) ?? 0)?.parent === id;
  }
}
