// Reads the records that export/json.ts writes. They arrive one by one, so no size is too large.
import type { Replica } from '../../chat/storage/replica/index.js';
import { isRecord } from '../../base/arguments.js';
import { bytesOf } from '../../base/dataUrls.js';
import type { Pace } from '../../base/pacer.js';
import {
  broken,
  checkIncoming,
  listOf,
  recordOf,
  stringOf,
  type IncomingMessage,
  type Json,
} from './incoming.js';
import { MAX_BATCH, Merge } from './Merge.js';

const MAX_WAITING_LENGTH = 8 << 20;

const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
const countOf = (value: unknown) => (isCount(value) ? value : undefined);

function fromBase64(text: unknown): Blob {
  const bytes = bytesOf(text as string);
  if (!bytes) throw broken("An attachment's data is not base64.");
  return new Blob([bytes]);
}

/** One conversation of our own format. */
export class OwnRecords {
  readonly merge: Merge;
  /** The size of the messages that `flush` would store. */
  waitingLength = 0;
  private readonly lastId: number;
  private readonly keys = new Set<string>();
  private count = 0;
  private waiting: IncomingMessage[] = [];
  private files: { name: string; type: string; size: unknown; pieces: Blob[] }[] = [];

  constructor(replica: Replica, header: unknown, pace: Pace) {
    const { convId, lastId, leaf, createdAt, updatedAt, seq, order, readMark, gaps, ...details } =
      recordOf(header);
    if (typeof convId !== 'string' || !isCount(lastId) || !isCount(leaf) || leaf > lastId) {
      throw broken('Its "convId", "lastId" or "leaf" is missing or wrong.');
    }
    const times = {
      createdAt: countOf(createdAt),
      updatedAt: countOf(updatedAt),
      seq: countOf(seq),
    };
    this.lastId = lastId;
    this.merge = new Merge(
      replica,
      { convId, leaf, details, order, readMark, gaps, ...times },
      pace,
    );
  }

  async take(record: Json): Promise<void> {
    const { attachment, data, message, deleted } = record;
    const file = this.files.at(-1);
    if (isRecord(attachment)) {
      const { name, type, size } = attachment;
      if (typeof name !== 'string' || typeof type !== 'string')
        throw broken('An attachment has no name or type.');
      this.files.push({ name, type, size, pieces: [] });
    } else if (file && data !== undefined) file.pieces.push(fromBase64(data));
    else if (isRecord(message)) this.queue(message, false, record);
    else if (isRecord(deleted)) this.queue(deleted, true, record);
    else throw broken(`The record after message ${this.count} is of no known kind.`);
    if (this.waiting.length === MAX_BATCH || this.waitingLength > MAX_WAITING_LENGTH)
      await this.flush();
  }

  /** Stores the whole messages that have been taken. */
  async flush(): Promise<void> {
    this.waitingLength = 0;
    await this.merge.add(this.waiting.splice(0));
  }

  checkIsWhole(): void {
    if (this.count < this.lastId) {
      throw broken(`The file holds only ${this.count} of its ${this.lastId} messages.`);
    }
  }

  private queue({ id, parentId, ...fields }: Json, isDeleted: boolean, record: Json): void {
    const fingerprints = listOf(record.fingerprints)
      .map(String)
      .filter((print) => /^\w{6}$/.test(print));
    const ref = this.count + 1;
    const parent = parentId ?? 0;
    if (id !== ref) throw broken(`Message ${ref} is missing, or out of order.`);
    if (!isCount(parent) || parent >= ref) throw broken(`Message ${ref} has a wrong "parentId".`);
    const files = this.files.splice(0).map(({ name, type, size, pieces }) => {
      const blob = new Blob(pieces);
      if (blob.size !== size) throw broken(`The attachment ${JSON.stringify(name)} is not whole.`);
      this.waitingLength += blob.size;
      return { name, type, size: blob.size, read: async () => blob };
    });
    if (isDeleted)
      this.waiting.push({
        ref,
        parent,
        keyDigest: stringOf(fields.keyDigest),
        fingerprints,
        files: [],
      });
    else {
      const checked = checkIncoming(`Message ${ref}`, fields);
      if (checked.key !== undefined) {
        if (this.keys.has(checked.key))
          throw broken(`Message ${ref} has an earlier message's key.`);
        this.keys.add(checked.key);
      }
      this.waitingLength += JSON.stringify(checked).length;
      this.waiting.push({ ref, parent, checked, fingerprints, files });
    }
    this.count = ref;
  }
}
