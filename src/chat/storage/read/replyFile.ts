// A reply that has not ended is a file of deltas, `<id>-<token>.ndjson`. Whether it is `streaming`
// or `interrupted` is not stored: it is whether its owner is alive when it is read.
import { isRecord } from '../../../base/arguments.js';
import { ifFound, newerFormat } from '../../../base/errors.js';
import { randomId } from '../../../base/ids.js';
import { parseJson } from '../../../base/json.js';
import { webLocks } from '../../../base/locks.js';
import { RecentMap } from '../../../base/RecentMap.js';
import type { Fs } from '../../../fs/types.js';
import { endCalls, mendCalls } from '../../../models/message/parts.js';
import { corrupt, isLineEnd, splitLines } from '../format/files.js';
import type { StoredMessage } from '../../types.js';
import type { OwnReply } from './OwnReply.js';
import { isDelta as isKnownDelta, ReplyBuilder } from '../../../models/message/ReplyBuilder.js';

/** Without Web Locks, an owner shows that it is alive by touching its file this often. */
export const HEARTBEAT_MS = 1000;
const SILENCE_MS = 3000;

/** Stands before the first delta that is an array. A file without it is version 1. */
export const REPLY_HEADER = { format: 2 };

const isHeader = (value: unknown): value is typeof REPLY_HEADER =>
  isRecord(value) && typeof value.format === 'number' && !('type' in value);

/** Whether a reply's file may hold this line. */
export const isDelta = (value: unknown): boolean => isKnownDelta(value) || isHeader(value);

const lockName = (token: string) => `cubbyfs:reply:${token}`;
/** The first letter says how the owner shows that it is alive: by a lock, or by a heartbeat. */
export const newToken = (): string => (webLocks() ? 'l' : 'h') + randomId(6);
export const needsHeartbeat = (token: string): boolean => token.startsWith('h');
export const tokenOf = (name: string): string => /-(\w+)\.ndjson$/.exec(name)?.[1] ?? '';

/** Resolves once other tabs can see that this one owns the reply, which lasts until `end`. */
export function ownUntil(token: string, end: Promise<unknown>): Promise<void> {
  return new Promise((resolve, reject) => {
    const locks = webLocks();
    if (!locks) return resolve();
    locks.request(lockName(token), () => (resolve(), end)).catch(reject);
  });
}

async function isLockHeld(token: string): Promise<boolean> {
  const options = { mode: 'shared', ifAvailable: true } as const;
  return (await webLocks()?.request(lockName(token), options, (lock) => !lock)) ?? false;
}

function addLines(builder: ReplyBuilder, bytes: Uint8Array<ArrayBuffer>, path: string): void {
  const values = splitLines(bytes, path).lines.map((line) => parseJson(line, path));
  if (values.some((value) => isHeader(value) && value.format > REPLY_HEADER.format))
    throw newerFormat(path);
  if (!values.every(isDelta)) throw corrupt(path, 'A line of the reply is neither text nor a part');
  for (const value of values) if (isKnownDelta(value)) builder.add(value);
}

/** Unlike `structuredClone`, it shares strings, which are most of a long reply. */
function copyOf<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, copyOf(each)])) as T;
}

/** Reads replies that have not ended. */
export class ReplyReader {
  /** This chat's own replies by token. They are ahead of their files. */
  readonly own = new Map<string, OwnReply | undefined>();
  /** Replies that another chat is writing, by path. Such a file only grows, so it is read once. */
  private readonly followed = new RecentMap<string, { builder: ReplyBuilder; offset: number }>(8);
  private readonly fs: Fs;

  constructor(fs: Fs) {
    this.fs = fs;
  }

  forget(): void {
    this.followed.clear();
  }

  /** Adds the reply's file to `base`, the message as its line has it. */
  async read(path: string, base: StoredMessage): Promise<StoredMessage> {
    const token = tokenOf(path);
    const own = this.own.get(token);
    if (own) return { ...base, ...copyOf(own.build()) };
    // Asked first: an owner lets go only after it has removed the file.
    const isOwned = this.own.has(token) || (await isLockHeld(token));
    const entry = await ifFound(this.fs.stat(path));
    const isBeating =
      entry && needsHeartbeat(token) && Math.abs(Date.now() - entry.modifiedAt) < SILENCE_MS;
    const fields =
      entry &&
      (await ifFound(isOwned || isBeating ? this.follow(path, base) : this.replay(path, base)));
    if (!fields) throw corrupt(path, `The text of reply ${base.id} is missing`);
    return { ...base, ...fields };
  }

  private async follow(path: string, base: StoredMessage): Promise<Partial<StoredMessage>> {
    const known = this.followed.get(path) ?? { builder: new ReplyBuilder(base), offset: 0 };
    this.followed.set(path, known);
    const start = known.offset;
    const bytes = await this.fs.readFile(path, { start });
    // Another read may have moved the offset on meanwhile.
    const added = bytes.subarray(known.offset - start, bytes.findLastIndex(isLineEnd) + 1);
    addLines(known.builder, added, path);
    known.offset += added.length;
    const { parts, ...fields } = known.builder.build();
    const copies = parts && { parts: parts.map((part) => ({ ...part })) };
    return { ...fields, ...copies, status: 'streaming' };
  }

  private async replay(path: string, base: StoredMessage): Promise<Partial<StoredMessage>> {
    this.followed.delete(path);
    const builder = new ReplyBuilder(base);
    addLines(builder, await this.fs.readFile(path), path);
    const { parts, ...fields } = builder.build();
    return {
      ...fields,
      ...(parts && { parts: endCalls(mendCalls(parts)) }),
      status: 'interrupted',
    };
  }
}
