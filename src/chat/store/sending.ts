// Messages on their way into storage, and those that did not get there.
import { isBlob } from '../../fs/bytes.js';
import { FsError, toFsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { addMessages } from '../storage/write/add.js';
import { checkAttachments, type AttachmentInput } from '../storage/write/attachments.js';
import { changeMessage } from '../storage/write/message.js';
import { checkFields, checkMessage } from '../storage/format/messageInput.js';
import { warnOfNames } from '../storage/mistakes.js';
import type { Attachment, StoredMessage, StoredInput } from '../types.js';
import { isSameMessage, sentenceOf } from './derive.js';
import type { Drafting } from './drafting.js';
import { messageEntry } from './outbox.js';
import type { Paging } from './paging.js';
import type { Scope } from './scope.js';
import type { Unsent } from './state.js';

/** An attachment as it is shown before it has a path. */
const preview = (file: AttachmentInput): Attachment =>
  isBlob(file)
    ? { name: (file as Partial<File>).name ?? 'file', type: file.type, size: file.size, path: '' }
    : file;

export function createSending(
  { space, options, get, set, report }: Scope,
  paging: Paging,
  drafting: Drafting,
  onSent: (convId: string, message: StoredMessage) => void,
) {
  let count = 0;
  let lastTs = 0;

  const find = (id: number) =>
    get().unsent.find(({ convId, shown }) => convId === get().activeId && shown.id === id);

  const without = ({ store }: Unsent) => get().unsent.filter((each) => each.store !== store);

  /** Shows a message as failed with `error`, or without one as being sent. */
  function mark(unsent: Unsent, error?: unknown) {
    const { $error, ...fields } = unsent.shown;
    const shown = error
      ? { ...fields, status: 'failed', $error: sentenceOf(toFsError(error)) }
      : { ...fields, status: 'sending' };
    const marked = { ...unsent, shown };
    const old = get().unsent;
    const index = old.findIndex(({ store }) => store === unsent.store);
    set({ unsent: index < 0 ? [...old, marked] : old.with(index, marked) });
  }

  async function remove(unsent: Unsent) {
    set({ unsent: without(unsent) });
    await unsent.release?.();
  }

  async function storeUnsent(unsent: Unsent): Promise<StoredMessage | null> {
    const { convId, shown } = unsent;
    mark(unsent);
    report(undefined);
    let stored: StoredMessage;
    try {
      stored = await unsent.store();
    } catch (error) {
      mark(unsent, error);
      report(error);
      return null;
    }
    // It is shown as unsent until the page has it, so that it never blinks.
    await Promise.all([paging.refresh(convId), unsent.release?.()]);
    // An edited question starts a branch, which may end before the page that was loaded.
    const isHidden =
      convId === get().activeId && !get().page?.rows.some(({ line }) => line.id === stored.id);
    if (isHidden && unsent.parentId !== undefined) await paging.move('latest', { to: 'end' });
    set({ unsent: without(unsent) });
    // A key that was taken gives an earlier message, which has had its turn.
    if (shown.id < 0 && (stored.key === undefined || stored.ts === shown.ts))
      onSent(convId, stored);
    return stored;
  }

  function toUnsent(convId: string, input: StoredInput): Unsent {
    const checked = checkMessage('message', input);
    const files = checkAttachments('message', input.$attachments);
    if (!('content' in input || 'parts' in input))
      warnOfNames('A message', input, { text: 'content' });
    // A time of its own tells this message from an earlier one with the same text.
    // In a timeline it must also follow what it answers, though this device's clock may be slow.
    const { page } = get();
    const newestTs = (page?.isTimeline && !page.hasNewer && page.rows.at(-1)?.message.ts) || 0;
    if (input.ts === undefined)
      checked.ts = lastTs = Math.max(checked.ts, lastTs + 1, Math.floor(newestTs) + 1);
    const { me } = space.settings;
    if (me && !checked.$author) Object.assign(checked, checkFields('me', { $author: me }));
    const key = options.deliver && (checked.key ??= randomId(16));
    if (key !== undefined) checked.$delivery = 'pending';
    const writesFirst = () => (key === undefined ? [] : [messageEntry(space, convId, key)]);
    const shown: StoredMessage = { ...checked, id: -++count, parentId: checked.parentId ?? null };
    if (files.length) shown.$attachments = files.map(preview);
    let isRetry = false;
    async function store() {
      if (isRetry) {
        // Remote storage may have taken the message, and lost only its answer.
        const recent = await space.reader.read(space.folderOf(convId), (now) =>
          space.reader.page(now, { limit: 50 }),
        );
        const stored = recent?.find((each) => isSameMessage(each, shown));
        if (stored) return stored;
      }
      isRetry = true;
      const message = { ...checked, $attachments: files };
      const { messages } = await addMessages(space, convId, [['message', message]], {
        isFromUser: true,
        writesFirst,
      });
      return messages[0] as StoredMessage;
    }
    const release = drafting.keep(get().activeId, Math.trunc(checked.ts), checked.content, files);
    return { convId, shown, store, release, parentId: checked.parentId };
  }

  return {
    find,
    storeUnsent,

    async send(message: string | StoredInput): Promise<StoredMessage | null> {
      const { activeId, hasStorage, draft } = get();
      if (!hasStorage)
        throw new FsError('NO_ACCESS', { message: 'The chat has no storage yet. Wait for an fs.' });
      const unsent = toUnsent(
        activeId ?? randomId(),
        typeof message === 'string' ? { content: message } : message,
      );
      if (activeId !== null) void paging.jumpToLatest();
      else {
        void paging.open(unsent.convId);
        drafting.carryOver(draft);
      }
      return storeUnsent(unsent);
    },

    /** Keeps the whole text of a reply whose end could not be stored. */
    keepReply(convId: string, shown: StoredMessage, error: unknown) {
      const { id, ts, parentId, key, $attachments, ...fields } = shown;
      const patch = { ...fields, status: undefined, $error: undefined };
      // The id may belong to another message by now, if the conversation was made again.
      const decide = (current: StoredMessage) => (current.ts === ts ? { patch } : undefined);
      const store = async () => (await changeMessage(space, convId, id, decide)).message;
      mark({ convId, shown, store }, error);
    },

    discard(id: number) {
      const unsent = find(id);
      if (unsent) void remove(unsent);
      report(undefined);
    },

    /** Drops the failed messages of a conversation that was deleted. */
    drop(convId: string) {
      for (const each of get().unsent)
        if (each.convId === convId && each.shown.status === 'failed') void remove(each);
    },
  };
}
