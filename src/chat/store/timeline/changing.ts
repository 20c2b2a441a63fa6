// Edits, deletions and reactions on their way to the server. Each waits in the outbox, and is laid over
// its message when that is shown. Storage keeps the message as the server has it, so the server's events
// cannot hide a change, a refusal has nothing to undo, and neither sync nor an export sees one early.
import { checkRecord, invalidArgument } from '../../../base/arguments.js';
import { FsError, hasCode } from '../../../base/errors.js';
import { randomId } from '../../../base/ids.js';
import { toJsonRecord } from '../../../base/json.js';
import { removal } from '../../../fs/directories.js';
import type { Operation } from '../../../fs/types.js';
import { noSuchConversation, noSuchMessage } from '../../storage/format/conversation.js';
import { checkSize, MAX_MESSAGE_BYTES } from '../../storage/format/messageInput.js';
import { toListed } from '../../storage/format/summary.js';
import { patched } from '../../storage/write/lineEdits.js';
import { changeMessage, checkPatch, findLine, type Target } from '../../storage/write/message.js';
import type { ConversationSummary, StoredFields, StoredMessage } from '../../types.js';
import { messageEntry, outboxEntry } from '../outbox.js';
import type { Page } from '../pageTypes.js';
import type { Scope } from '../scope.js';
import type { UpdateRequest } from '../state.js';
import { changeEntry, patchOf, type Change, type Outbox, type Waiting } from './Outbox.js';

const isRefused = ({ change }: Waiting) => change?.refused !== undefined;

/** The message as the user sees it, which is `undefined` while its deletion waits. */
function withChanges(message: StoredMessage, entries: Waiting[]): StoredMessage | undefined {
  let shown = message;
  let reason: string | undefined;
  for (const { key, change } of entries) {
    if (!change || key !== message.key) continue;
    if (change.refused !== undefined) reason = change.refused;
    else if (change.type === 'delete') return undefined;
    else shown = { ...patched(shown, patchOf(change)), $changeStatus: 'pending' };
  }
  return reason === undefined ? shown : { ...shown, $changeStatus: 'refused', $error: reason };
}

function toUpdate({ patch: given, data }: UpdateRequest<StoredFields>, shown: StoredMessage) {
  const input = typeof given === 'function' ? given(structuredClone(shown)) : given;
  const patch = checkPatch(input)(shown);
  const fields = Object.keys(patch);
  const was = Object.fromEntries(fields.map((field) => [field, shown[field]]));
  const update = {
    patch,
    removes: fields.filter((field) => input[field] === undefined),
    ...(data !== undefined && { ...toJsonRecord('The options', { data }), was }),
  };
  checkSize('The change', JSON.stringify(update), MAX_MESSAGE_BYTES);
  return update;
}

export function createChanging({ space, options }: Scope, outbox: Outbox) {
  const { fs, reader } = space;
  let last: { entries: Waiting[]; show: Page['show'] } | undefined;

  const changesIn = async (convId: string) =>
    (await outbox.list()).filter((each) => each.change && each.convId === convId);

  const enqueue = (convId: string, key: string, change: Omit<Change, 'id'>) =>
    outboxEntry(space, changeEntry(convId, key, { ...change, id: randomId(16) }));

  const removals = (entries: Waiting[]) => entries.map(({ file }) => removal(file.path));

  /** The summary, with a preview of the newest message as the user sees it. */
  async function withPreview(summary: ConversationSummary, entries: Waiting[]) {
    const lastPreview = await reader.read(space.folderOf(summary.convId), async (now) => {
      const newest = await reader.page(now, { limit: entries.length + 1 });
      const shown = newest.flatMap((message) => withChanges(message, entries) ?? []);
      return toListed(now, shown.at(-1)).lastPreview;
    });
    return lastPreview === undefined ? summary : { ...summary, lastPreview };
  }

  return {
    /** Puts an update in the outbox, or with no `update` a deletion. */
    async send(convId: string, target: Target, update?: UpdateRequest<StoredFields>) {
      if (!options.deliverChange) {
        const message =
          'sendUpdate and sendDelete need the option deliverChange. To change only this device, call updateMessage or deleteMessage.';
        throw new FsError('INVALID_ARGUMENT', { message });
      }
      if (update && typeof update.patch !== 'function') checkRecord('patch', update.patch);
      const message = await reader.read(space.folderOf(convId), async (now) => {
        const line = await findLine(space, now, target);
        if (!line || line.$deleted) throw noSuchMessage(now, target);
        return reader.message(now, line);
      });
      if (!message) throw noSuchConversation(convId);
      const { key } = message;
      if (key === undefined)
        throw invalidArgument(
          'id',
          'that of a message with a key, by which the server knows it',
          target,
        );
      const entries = await outbox.of(convId, key);
      const shown = withChanges(
        message,
        entries.filter((each) => !isRefused(each)),
      );
      if (!shown) return;
      const change = update
        ? { type: 'update' as const, ...toUpdate(update, shown) }
        : { type: 'delete' as const };
      await fs.batch([enqueue(convId, key, change), ...removals(entries.filter(isRefused))]);
    },

    /** Puts a message that was not sent, and its refused changes, back in the outbox. */
    async resend(convId: string, { id, key, $delivery }: StoredMessage): Promise<void> {
      const patch = { $delivery: 'pending', $error: undefined };
      const decide = (now: StoredMessage) => (now.$delivery === 'failed' ? { patch } : undefined);
      await changeMessage(space, convId, id, decide, { bump: false });
      if (key === undefined) return;
      const entries = await outbox.of(convId, key);
      const operations: Operation[] = [];
      if ($delivery === 'failed') {
        // An entry that is still there keeps its place, and writing it again has it tried at once.
        const path = entries.find(({ change }) => !change)?.file.path;
        operations.push({ ...messageEntry(space, convId, key), ...(path && { path }) });
      }
      for (const { change } of entries.filter(isRefused))
        operations.push(enqueue(convId, key, { ...(change as Change), refused: undefined }));
      await fs.batch([...operations, ...removals(entries.filter(isRefused))]);
    },

    /** Drops a message's refused changes. */
    async dismiss(convId: string, key: string | undefined): Promise<void> {
      await fs.batch(removals((await outbox.of(convId, key)).filter(isRefused)));
    },

    /** Erases the changes whose messages have gone, since they hold the user's text. */
    async eraseOrphans(convId?: string): Promise<void> {
      for (const entry of await outbox.list()) {
        if (!entry.change || (convId ?? entry.convId) !== entry.convId) continue;
        if (!(await outbox.messageOf(entry))) await fs.batch(removals([entry]));
      }
    },

    /** How to show a conversation's messages. Each result keeps its identity while the changes do. */
    async showing(convId: string): Promise<Page['show']> {
      const entries = await changesIn(convId);
      if (!entries.length) return (last = undefined);
      if (
        last?.entries.length === entries.length &&
        last.entries.every((each, at) => each === entries[at])
      )
        return last.show;
      const shown = new WeakMap<StoredMessage, StoredMessage | undefined>();
      const show = (message: StoredMessage) => {
        if (!shown.has(message)) shown.set(message, withChanges(message, entries));
        return shown.get(message);
      };
      last = { entries, show };
      return show;
    },

    async withPreviews(summaries: ConversationSummary[]): Promise<ConversationSummary[]> {
      const all = await outbox.list();
      const previewing = summaries.map(async (summary) => {
        const entries = all.filter(({ change, convId }) => change && convId === summary.convId);
        if (!entries.length) return summary;
        // A damaged conversation is still listed.
        return withPreview(summary, entries).catch((error: unknown) =>
          hasCode(error, 'CORRUPT') ? summary : Promise.reject(error as Error),
        );
      });
      return Promise.all(previewing);
    },

    forget() {
      last = undefined;
      outbox.forget();
    },
  };
}
