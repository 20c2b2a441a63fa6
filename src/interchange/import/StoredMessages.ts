// Finds, among a conversation's stored messages, the one that an incoming message is.
import {
  fingerprintOf,
  type Snapshot,
  type MessageHandle,
} from '../../chat/storage/replica/index.js';
import { digestOf } from '../../base/digest.js';
import type { IncomingMessage } from './incoming.js';

interface Search {
  conversation: Snapshot;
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

  get isEmpty(): boolean {
    return !this.places.size;
  }

  async learn(messages: MessageHandle[]): Promise<void> {
    this.digests = undefined;
    for (const stored of messages) {
      const { id, key, parent, isDeleted, keyDigest } = stored;
      const marks = [...(await stored.fingerprints())];
      this.places.set(id, {
        parent,
        isDeleted,
        isNameless: isDeleted && !keyDigest && !marks.length,
      });
      if (keyDigest !== undefined) {
        this.hasKeyDigests = true;
        this.add(keyDigest, id);
      } else if (key !== undefined) this.byKey.set(key, id);
      else {
        const message = isDeleted ? undefined : await stored.read();
        if (message) marks.push(fingerprintOf(message, message.$attachments), timeMark(message));
        for (const mark of marks) this.add(`${parent} ${mark}`, id);
      }
    }
  }

  async find(message: IncomingMessage, search: Search): Promise<number | undefined> {
    const { ref, checked } = message;
    const { conversation, parent, batch, isFree } = search;
    if (checked?.key !== undefined) return this.withKey(checked.key);
    const { keyDigest } = message;
    if (keyDigest) {
      this.digests ??= new Map(Array.from(this.byKey, ([key, id]) => [digestOf(key), id]));
      const keyed = this.ids.get(keyDigest)?.[0] ?? this.digests.get(keyDigest);
      if (keyed ?? conversation.details.order) return keyed;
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
      for (const stored of await conversation.messages(alike))
        if (!stored.isDeleted && (await stored.read()).content.startsWith(checked.content))
          return stored.id;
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
