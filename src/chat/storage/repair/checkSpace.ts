// `verify` and `repair`. Both make the same findings, and `repair` then acts on them.
import { checkOptional, invalidArgument } from '../../../base/arguments.js';
import { removal } from '../../../fs/directories.js';
import { FsError, hasCode, ifFound } from '../../../base/errors.js';
import { randomId } from '../../../base/ids.js';
import { retryConflicts } from '../../../base/locks.js';
import { nameOf } from '../../../fs/paths.js';
import type { Fs } from '../../../fs/types.js';
import { createPacer, type Pace } from '../../../base/pacer.js';
import type { Space } from '../Space.js';
import { versionOf } from '../format/files.js';
import { encodeMeta } from '../format/meta.js';
import { isKeyIndexSound } from '../read/keys.js';
import { conversationFolder, decodeName, metaPath } from '../format/names.js';
import { Reader } from '../read/Reader.js';
import { toListed } from '../format/summary.js';
import type { ChatProblem, ChatReport, CheckOptions } from '../../types.js';
import { betweenChanges, change } from '../write/change.js';
import { EditBuilder } from '../write/EditBuilder.js';
import { isOrderSound } from './checkOrder.js';
import { checkConversation, type Subject } from './checkConversation.js';
import { isListedAs, readStoredList, type StoredList } from './checkList.js';
import { salvageFields } from './salvage.js';
import { chunkFiles } from './strayChunks.js';

const versionsIn = async (fs: Fs, folder: string) =>
  JSON.stringify([await versionOf(fs, metaPath(folder)), await chunkFiles(fs, folder)]);

/** Whose folder this is. A hashed name does not say, but the list or the details may. */
async function identify({ fs, root }: Space, folder: string, stored: StoredList) {
  const isOwner = (convId: unknown): convId is string =>
    typeof convId === 'string' && conversationFolder(root, convId) === folder;
  const decoded = decodeName(nameOf(folder));
  if (decoded !== undefined) return decoded;
  const bytes = await ifFound(fs.readFile(metaPath(folder)));
  const { convId } = bytes ? salvageFields(bytes) : { convId: undefined };
  return isOwner(convId) ? convId : [...stored.records.keys()].find(isOwner);
}

/** Checks one conversation, again if it changes meanwhile, since a change can look like damage. */
function checkOne(space: Space, subject: Subject, pace: Pace, mends: boolean) {
  const { fs } = space;
  const { folder } = subject;
  return retryConflicts(async () => {
    const before = await versionsIn(fs, folder);
    const ensureUnchanged = async () => {
      if (before !== (await versionsIn(fs, folder))) throw new FsError('CONFLICT');
    };
    const findings = await checkConversation(space, subject, pace).catch(async (error: unknown) => {
      if (hasCode(error, 'NOT_FOUND')) await ensureUnchanged();
      throw error;
    });
    const keys = `${folder}/keys`;
    // What this chat remembers would hide an edit by hand that was made a moment ago.
    const reader = new Reader(fs);
    const isDamaged = findings.problems.some(({ kind }) => kind === 'damaged');
    const actual = isDamaged
      ? undefined
      : await reader.read(folder, async (now) => ({
          listed: toListed(now, await reader.latest(now)),
          hasSoundKeys: await isKeyIndexSound(reader, now),
          hasSoundOrder: await isOrderSound(reader, now),
          meta: now.meta,
        }));
    if (actual?.hasSoundKeys === false) {
      findings.report('stale', keys, 'The index of keys does not agree with the messages.');
    }
    if (actual?.hasSoundOrder === false) {
      findings.report(
        'stale',
        `${folder}/order`,
        'The stored order does not agree with the messages.',
      );
      findings.operations.push({
        op: 'write',
        path: metaPath(folder),
        data: encodeMeta({ ...actual.meta, sorted: undefined }),
      });
    }
    if (findings.problems.length) {
      await betweenChanges(space, async () => {
        await ensureUnchanged();
        // The index goes first, so that no cut leaves it beside lines that it does not know.
        if (mends) await fs.batch([removal(keys), ...findings.operations]);
      });
    }
    return { problems: findings.problems, isDamaged, listed: actual?.listed };
  });
}

/** A mended timeline has no stored order. A change that sets nothing makes one, and finds its newest message. */
async function refile(space: Space, convId: string): Promise<void> {
  if (!(await space.reader.read(space.folderOf(convId), async ({ meta }) => meta.order))) return;
  await change(space, convId, async (before, stamp) => {
    const edit = before && new EditBuilder(space, before, stamp);
    edit?.setDetails({});
    return { result: undefined, edit: await edit?.finish() };
  });
}

export async function checkSpace(
  space: Space,
  { convId: only, signal }: CheckOptions,
  mends: boolean,
): Promise<ChatReport> {
  checkOptional('convId', only, 'string');
  if (signal !== undefined && typeof signal?.aborted !== 'boolean')
    throw invalidArgument('signal', 'an AbortSignal', signal);
  const { fs } = space;
  const pace = createPacer(signal);
  await pace();
  const stored = await readStoredList(space);
  const { list } = stored;
  const folders =
    only === undefined
      ? (await space.list.folders()).map(({ path }) => path)
      : [space.folderOf(only)];
  const problems: ChatProblem[] = [];
  const unseen = new Set(only === undefined ? stored.records.keys() : []);
  let isListSound = stored.isSound;

  for (let folder of folders) {
    await pace();
    let convId = only ?? (await identify(space, folder, stored));
    if (convId === undefined) {
      // A folder that we would never name so is the user's own, such as a copy.
      if (!/^[\w%-]{32}%h[\da-f]{40}$/.test(nameOf(folder))) continue;
      if (!(await fs.exists(`${folder}/chunks`))) continue;
      convId = `recovered-${randomId(4)}`;
      const message = 'Nothing says which conversation this is. A repair gives it a new convId.';
      problems.push({ kind: 'damaged', path: folder, message, ...(mends && { convId }) });
      if (!mends) continue;
      await fs.rename(folder, (folder = space.folderOf(convId)));
    }
    unseen.delete(convId);
    const subject = { convId, folder, listed: stored.records.get(convId) };
    const found = await checkOne(space, subject, pace, mends);
    if (mends && found.problems.length) await refile(space, convId);
    for (const problem of found.problems) problems.push({ ...problem, convId });
    isListSound &&= found.isDamaged || isListedAs(stored, convId, found.listed);
  }

  isListSound &&= [...unseen].every((convId) => isListedAs(stored, convId, undefined));
  // Once the list has moved on, it cannot be compared with what was read.
  if (
    !isListSound &&
    (list.version === null || (await versionOf(fs, list.path)) === list.version)
  ) {
    const message = 'The conversation list does not agree with the conversations.';
    problems.push({ kind: 'stale', path: list.path, message });
  }
  if (!mends) return { problems: problems.map(({ setAsideAt, ...problem }) => problem) };
  space.reader.forget();
  await betweenChanges(space, () => space.list.replace());
  space.events.emit(undefined);
  return { problems };
}
