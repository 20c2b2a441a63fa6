// The life of a reply: it is opened, grows in a file of its own, and is folded into its message.
import { encodeText } from '../../fs/bytes.js';
import { FsError, hasCode } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import type { ReplyOwner } from '../storage/write/EditBuilder.js';
import type { Patch } from '../storage/write/lineEdits.js';
import { changeMessage } from '../storage/write/message.js';
import type { Line } from '../storage/format/line.js';
import { MAX_MESSAGE_BYTES } from '../storage/format/messageInput.js';
import type { ReplySink } from '../../models/reading/sink.js';
import { endCalls } from '../../models/message/parts.js';
import type { Space } from '../storage/Space.js';
import { versionOf } from '../storage/format/files.js';
import type { StoredMessage } from '../types.js';
import { OwnReply } from '../storage/read/OwnReply.js';
import { ReplyBuilder, type Delta } from '../../models/message/ReplyBuilder.js';
import { HEARTBEAT_MS, needsHeartbeat, newToken, ownUntil } from '../storage/read/replyFile.js';
import { ReplyWriter } from './ReplyWriter.js';
import { failure, type Ending } from '../../models/reading/outcome.js';

/** Text is stored twice, in `content` and in `parts`, and the whole must fit in one message. */
const MAX_REPLY_BYTES = MAX_MESSAGE_BYTES / 2 - (64 << 10);

/** The whole reply behind an error that kept its end from being stored, so that it can be shown. */
export const unstoredReplies = /* @__PURE__ */ new WeakMap<object, StoredMessage>();

export interface OpenReply extends ReplySink {
  id: number;
  parentId: number | null;
  /** Aborted when the reply is stopped, or when someone else ends or deletes it. */
  signal: AbortSignal;
  /** Resolves once all that was added is stored. */
  flush(): Promise<void>;
  /** Stores fields that say what the reply is doing. A failure is ignored, since the reply can do without them. */
  note(fields: Patch): Promise<void>;
}

export interface ReplyJob {
  convId: string;
  signal: AbortSignal | undefined;
  /** Stores the reply's line. With `isOpen` false, that was not needed and the job is done. */
  open(owner: ReplyOwner): Promise<{ message: StoredMessage; isOpen: boolean }>;
  fill(reply: OpenReply): Promise<Ending>;
  /** Called after each delta. */
  onProgress(): void;
  /** With `false`, the reply's end leaves the conversation in its place in the list. */
  bump?: boolean;
}

/** Writes to the reply's file for as long as it exists, and calls `onGone` when it does not. */
async function openFile(fs: Fs, path: string, token: string, onGone: () => void) {
  let version = await versionOf(fs, path);
  const check = async () => (await fs.exists(path)) || onGone();
  const writer = new ReplyWriter(async (data) => {
    try {
      // The condition keeps a reply that was deleted from coming back.
      const [entry] = await fs.batch([{ op: 'append', path, data, ifVersion: version ?? '' }]);
      version = entry?.version ?? null;
    } catch (error) {
      if (hasCode(error, 'CONFLICT')) await check();
      throw error;
    }
  });
  const heartbeat = needsHeartbeat(token)
    ? setInterval(() => writer.save(), HEARTBEAT_MS)
    : undefined;
  // A stalled source writes nothing, so no write would find that the reply was deleted.
  const unwatch = fs.watch(path, ({ type }) => {
    if (type === 'remove') check().catch(() => {});
  });
  if (version === null) onGone();
  function close() {
    unwatch();
    clearInterval(heartbeat);
    return writer.close();
  }
  return { writer, close };
}

/** Gives a function that refuses the delta which would make the reply too large to store. */
function limitSize(builder: ReplyBuilder): (delta: Delta) => void {
  const sizeOf = (value: unknown) => encodeText(JSON.stringify(value)).length;
  // Measuring is slow, so it waits until a generous guess has used up the room that was left.
  let roomBytes = 0;
  return (delta) => {
    const text = Array.isArray(delta) && delta[0] === 'append' ? delta[3] : delta;
    roomBytes -= typeof text === 'string' ? text.length * 6 : JSON.stringify(text).length * 3;
    if (roomBytes > 0) return;
    roomBytes = MAX_REPLY_BYTES - sizeOf([builder.parts, builder.fields]) - sizeOf(text);
    if (roomBytes < 0) throw new FsError('TOO_LARGE', { message: 'The reply passed 8 MB.' });
  };
}

async function fillAndFold(
  space: Space,
  job: ReplyJob,
  token: string,
  message: StoredMessage,
  stop: AbortController,
) {
  const { id, ts, parentId } = message;
  const name = `${id}-${token}.ndjson`;
  const builder = new ReplyBuilder(message);
  const checkSize = limitSize(builder);
  const shown = new OwnReply(builder);
  space.reader.replies.own.set(token, shown);
  const path = `${space.folderOf(job.convId)}/replies/${name}`;
  const { writer, close } = await openFile(space.fs, path, token, () => stop.abort());
  const reply: OpenReply = {
    id,
    parentId,
    builder,
    signal: stop.signal,
    flush: () => writer.flush(),
    async note(patch) {
      const decide = (_: StoredMessage, { $reply }: Line) =>
        $reply === name ? { patch } : undefined;
      await changeMessage(space, job.convId, id, decide, { bump: false }).catch(() => {});
    },
    add(delta) {
      checkSize(delta);
      const release = shown.add(delta);
      writer.add(delta, release && (() => (release(), job.onProgress())));
      job.onProgress();
    },
  };
  const ending = await job.fill(reply).catch(failure);
  await close();

  const { parts, ...fields } = builder.build();
  const patch = {
    $finishReason: undefined,
    ...fields,
    ...(parts && { parts: endCalls(parts) }),
    status: undefined,
    $waiting: undefined,
    ...(ending.status !== 'interrupted' && { $resumeFrom: undefined }),
    ...ending,
  };
  try {
    // Someone else may have ended the reply, or deleted it and given its id to a new message.
    const ended = await changeMessage(
      space,
      job.convId,
      id,
      (current, line) => {
        if (current.ts !== ts && line.$reply !== name) throw new FsError('NOT_FOUND');
        return line.$reply === name ? { patch, isOwner: true } : undefined;
      },
      { bump: job.bump },
    );
    return ended.message;
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND'))
      throw new FsError('NOT_FOUND', { message: 'The reply was deleted before it ended.' });
    // The reply will read as interrupted, so its file should hold as much as it can.
    await writer.flush().catch(() => {});
    if (error instanceof FsError)
      unstoredReplies.set(error, { ...message, ...patch, status: 'failed' });
    throw error;
  }
}

/** Runs a job, and gives the message as it ended. Only a failure to store it rejects. */
export async function writeReply(space: Space, job: ReplyJob): Promise<StoredMessage> {
  const { own } = space.reader.replies;
  const token = newToken();
  const stop = new AbortController();
  const abort = () => stop.abort();
  let letGo = () => {};
  const isOwned = ownUntil(token, new Promise<void>((resolve) => (letGo = resolve)));
  // Its failure is reported by `open`, which may not get as far as waiting for it.
  isOwned.catch(() => {});
  if (job.signal?.aborted) abort();
  job.signal?.addEventListener('abort', abort);
  own.set(token, undefined);
  try {
    const { message, isOpen } = await job.open({ token, isOwned });
    return isOpen ? await fillAndFold(space, job, token, message, stop) : message;
  } finally {
    own.delete(token);
    letGo();
    abort();
    job.signal?.removeEventListener('abort', abort);
  }
}
