// Devices make random changes while apart, with wrong clocks, crashes, a remote whose files arrive
// late or half written, and the troubles below. Every text is unique, so each can be accounted for.
import { exportZip, importZip, memoryFs } from 'cubbyfs/core';
import { createHash } from 'node:crypto';
import { expect, vi } from 'vitest';
import { coversOf } from '../../src/models/message/coverage.js';
import { pagedDav } from '../support/pagedDav.js';
import { seededRandom } from '../support/random.js';
import { treeOf } from './devices.js';
import { mortalDevice } from './mortalDevice.js';

const TROUBLES = [
  'writes in mid-round',
  'failing writes',
  'old zips',
  'pages',
  'silence',
  'renames',
];

const CONVERSATIONS = ['x', 'y', 'timeline'];
const PATHS = ['/a.txt', '/b.txt', '/d/c.txt', '/d/e/f.txt'];
const FOLDERS = ['/d', '/g', '/d/e', '/g/e'];
const DAY_MS = 86_400_000;

export async function messagesOf({ chat }, convId) {
  const { lastId = 0 } = (await chat.getConversationPreview(convId)) ?? {};
  const all = [];
  for (let id = 1; id <= lastId; id++) all.push(await chat.getMessage({ convId, id }));
  return all.filter(Boolean);
}

/** All that must be the same on every device. Ids may differ, so a message is known by its `name`. */
export async function stateOf(each) {
  const state = { files: await treeOf(each.fs) };
  for (const convId of CONVERSATIONS) {
    const summary = await each.chat.getConversationPreview(convId);
    const all = await messagesOf(each, convId);
    const messages = [];
    for (const { id, parentId, $attachments, ...fields } of all) {
      const attached = $attachments && (await each.fs.readText($attachments[0].path));
      messages.push({
        ...fields,
        attached,
        parent: all.find((other) => other.id === parentId)?.name,
      });
    }
    const { title, pinned, tags, metadata } = summary ?? {};
    messages.sort((a, b) =>
      JSON.stringify([a.name, a.content, a.parent]).localeCompare(
        JSON.stringify([b.name, b.content, b.parent]),
      ),
    );
    state[convId] = summary && {
      title,
      pinned,
      tags,
      metadata,
      messages,
      active: await each.texts(convId),
    };
  }
  const conflicts = await each.sync.conflicts();
  state.conflicts = conflicts
    .map(({ messageId, ...rest }) => rest)
    .sort((a, b) => a.id.localeCompare(b.id));
  return state;
}

/** Carries changes between the devices' copies of the remote, as Dropbox would. */
function carrier(remotes, random) {
  const known = remotes.map(() => new Set());
  const queues = remotes.map(() => []);
  return async function carry(share) {
    for (const [at, remote] of remotes.entries()) {
      const now = new Set();
      for await (const { path, kind } of remote.walk('/')) if (kind === 'file') now.add(path);
      for (const path of new Set([...now, ...known[at]])) {
        if (now.has(path) === known[at].has(path)) continue;
        const bytes = now.has(path) ? await remote.readFile(path) : null;
        for (const [to, queue] of queues.entries()) {
          queues[to] = queue.filter((job) => job.path !== path);
          if (to !== at) queues[to].push({ path, bytes });
        }
      }
      known[at] = now;
    }
    for (const [at, remote] of remotes.entries()) {
      for (const job of queues[at].splice(0)) {
        const { path, bytes } = job;
        const isLate = random() >= share;
        if (isLate) queues[at].push(job);
        if (isLate && (!bytes || known[at].has(path) || random() < 0.7)) continue;
        if (bytes)
          await remote.writeFile(path, isLate ? bytes.subarray(0, bytes.length >> 1) : bytes);
        else await remote.rm(path, { force: true });
        known[at][bytes ? 'add' : 'delete'](path);
      }
    }
  };
}

export async function simulate(seed, troubles = TROUBLES, steps = 120) {
  const random = seededRandom(seed * 7919);
  const below = (count) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  // Ids decide ties, so they are seeded too.
  const randomForIds = seededRandom(seed);
  const ids = vi.spyOn(crypto, 'getRandomValues').mockImplementation((bytes) => {
    bytes.set(bytes.map(() => randomForIds() * 256));
    return bytes;
  });
  // Hashing on other threads would end in any order, and a seed would then not repeat its run.
  const digests = vi
    .spyOn(crypto.subtle, 'digest')
    .mockImplementation(async (_, bytes) => createHash('sha256').update(bytes).digest());
  const isCarried = seed % 2 === 1;
  const meets = (trouble) => troubles.includes(trouble);
  const shared = meets('pages') && seed % 4 === 0 ? pagedDav(3)() : memoryFs();
  const devices = Array.from({ length: 3 + (seed % 3) }, (_, at) =>
    Object.assign(mortalDevice(isCarried ? memoryFs() : shared, at !== 1, `${seed}-${at}`), {
      skewMs: pick([0, 0, 365 * DAY_MS, -30 * DAY_MS]),
    }),
  );
  const carry = isCarried
    ? carrier(
        devices.map(({ remote }) => remote),
        random,
      )
    : async () => {};
  /** Texts that were acknowledged, and that nobody has knowingly replaced or deleted. */
  const owed = new Set();
  const deletedNames = new Set();
  const deletedLines = new Set();
  const renamedLines = new Set();
  const deletedConversations = new Set();
  const zips = [];
  /** What a zip has brought into a conversation, or into the files, as a user's own wish. */
  const restored = [];
  let wasFull = false;
  let count = 0;
  let time = 1.8e12;
  const fresh = () => `<${count++}>`;
  const owe = (text) => (owed.add(text), text);
  const linesAt = async ({ fs }, path) =>
    (await fs.exists(path)) ? (await fs.readText(path)).split('\n') : [];
  const forget = ({ name, content, note }, isSure = true) => {
    for (const text of [name, content, note]) owed.delete(text);
    if (isSure) deletedNames.add(name);
  };

  async function act(each, kind = below(20)) {
    const { chat, fs } = each;
    const convId = pick(CONVERSATIONS);
    const all = await messagesOf(each, convId);
    const target = pick(all);
    // One file is edited most, so that merges are common.
    const tree = await treeOf(fs);
    const notes = Object.keys(tree).filter((each) => each.endsWith('.txt'));
    const path = random() < 0.4 ? PATHS[0] : pick([...PATHS, ...notes]);
    // Deleting a message also deletes the conflicts that it shows.
    const forgetConflicts = async (messages) => {
      for (const { convId: where, messageId, lost } of await each.sync.conflicts())
        if (where === convId && messages.some(({ id }) => id === messageId)) owed.delete(lost);
    };
    if (kind < 7) {
      const order = convId === 'timeline' ? 'time' : undefined;
      if (!(await chat.getConversationPreview(convId)))
        await chat.createConversation({ convId, order });
      const name = owe(fresh());
      const fields = { name, ...((order || random() < 0.3) && { key: name }) };
      if (!order && target && random() < 0.2) fields.parentId = target.id;
      if (random() < 0.15) fields.$attachments = [new File([name], 'a.txt')];
      await each.add(owe(fresh()), fields, convId);
    } else if (kind < 11 && target) {
      const field = pick(['content', 'note']);
      owed.delete(target[field]);
      // Sync cannot tell that a message with a key was edited before this device first synced it.
      const text = target.key && each.hasRestored ? fresh() : owe(fresh());
      await chat.updateMessage({ convId, id: target.id, patch: { [field]: text } });
    } else if (kind < 13 && target) {
      forget(target);
      await forgetConflicts([target]);
      await chat.deleteMessage({ convId, id: target.id });
    } else if (kind < 14 && target && random() < 0.5) {
      // Without atomic batches, a crash can leave sync unsure whether a message had been stored.
      for (const message of all) forget(message, !wasFull && (each.isAtomic || !each.isUnsure));
      await forgetConflicts(all);
      deletedConversations.add(convId);
      await chat.deleteConversation(convId);
    } else if (kind < 16 && target) {
      await pick([
        () => chat.setConversationTitle(convId, fresh()),
        () => chat.updateConversation(convId, { pinned: random() < 0.5, tags: [pick(['p', 'q'])] }),
        () =>
          chat.updateConversation(convId, ({ metadata }) => ({
            metadata: { ...metadata, [below(2)]: fresh() },
          })),
        () => chat.switchBranch({ convId, id: target.id }),
        () => chat.markRead({ convId, id: target.id }),
        async () => {
          const branch = convId === 'timeline' ? [] : await each.history(convId);
          if (!branch.length) return;
          const patch = { $summary: fresh(), $covers: coversOf(branch, branch.length) };
          await chat.updateMessage({ convId, id: branch.at(-1).id, patch });
        },
      ])();
    } else if (kind < 19 && meets('renames') && random() < 0.3) {
      const isFile = random() < 0.6;
      const [from, to] = isFile ? [path, pick(PATHS)] : [pick(FOLDERS), pick(FOLDERS)];
      if (!(from in tree) || to in tree || to.startsWith(from)) return;
      for (const note of notes.filter((each) => each.startsWith(from)))
        for (const line of tree[note].split('\n')) renamedLines.add(line);
      await fs.rename(from, to);
    } else if (kind < 19 && random() < 0.2) {
      await fs.update('/settings.json', (text = '{}') => {
        const [settings, key] = [JSON.parse(text), pick(['p', 'q', 'r'])];
        owed.delete(settings[key]);
        return JSON.stringify({ ...settings, [key]: owe(fresh()) });
      });
    } else if (kind < 19) {
      const lines = await linesAt(each, path);
      lines.splice(below(lines.length + 1), 0, owe(fresh()));
      await fs.writeFile(path, lines.join('\n'));
    } else {
      for (const line of await linesAt(each, path))
        if (owed.delete(line) && !wasFull) deletedLines.add(line);
      await fs.rm(path, { force: true });
    }
  }

  async function zipOrRestore(each) {
    if (!zips.length || random() < 0.4) {
      const zip = await new Response(exportZip(each.fs)).blob();
      return zips.push({ zip, state: await stateOf(each) });
    }
    const { zip, state } = pick(zips);
    restored.push(state);
    each.hasRestored = true;
    // Before its first round, a device that is told to overwrite has nowhere to fetch anything back from.
    await importZip(each.fs, zip, '/', { overwrite: !!each.hasSynced && random() < 0.6 });
  }

  function faultsFor(each) {
    const calls = (atomic, other) => below(each.isAtomic ? atomic : other);
    const kind = below(20);
    if (kind < 5) return { crashAt: calls(120, 500) };
    if (kind < 8 && meets('failing writes')) {
      // The first writes after a reload are those that open sync's notes.
      if (random() < 0.4) return (each.restart(), { failAt: below(2) });
      if (seed % 3 || random() < 0.5) return { failAt: calls(10, 40) };
      // A full device uploads what it cannot note, and a later deletion may then miss that.
      wasFull = true;
      return { fullAt: calls(10, 40) };
    }
    if (kind < 10 && meets('silence')) return { silentAt: below(8), aborts: random() < 0.5 };
    if (kind > 16 || !meets('writes in mid-round')) return {};
    const user = { ...each, ...each.otherTab(), isUnsure: true };
    if (kind < 13) return { actAt: below(100), act: () => act(user) };
    return { actAtContent: below(12), act: () => act(user, 16) };
  }

  vi.useFakeTimers({ toFake: ['Date', 'performance'] });
  try {
    const turnOf = (each) => (vi.setSystemTime((time += 60_000) + each.skewMs), each);
    for (let step = 0; step < steps; step++) {
      const each = turnOf(pick(devices));
      const kind = below(10);
      if (meets('old zips') && random() < 0.06) await zipOrRestore(each);
      else if (kind < 6) await act(each, kind ? undefined : 16);
      else if (kind < 9) {
        const { hasFailed } = await each.run({ compact: random() < 0.2 }, faultsFor(each));
        each.isUnsure = hasFailed;
        each.hasSynced ||= !hasFailed;
        each.hasRestored &&= hasFailed;
      } else await Promise.all(devices.slice(0, 3).map((one) => one.run({ compact: true })));
      await carry(0.4);
    }
    for (let round = 0, quiet = 0; quiet < 2; round++) {
      expect(round, 'the devices come to rest').toBeLessThan(20);
      quiet++;
      for (const each of devices) {
        await carry(1);
        const { pushed, pulled } = await turnOf(each).restart().run();
        if (pushed + pulled) quiet = 0;
      }
    }
    await carry(1);
    const newcomer = mortalDevice(devices[0].remote, true, 'newcomer');
    await newcomer.run();
    // A zip brings back a conversation that was deleted as a whole, beside what has lived on of it.
    // A message with a key that is in both then keeps the parent that each device gave it first.
    const isRevived = (convId) =>
      deletedConversations.has(convId) && restored.some((each) => each[convId]);
    async function comparable(each) {
      const state = await stateOf(each);
      for (const convId of CONVERSATIONS.filter((id) => isRevived(id) && state[id])) {
        delete state[convId].active;
        for (const message of state[convId].messages) if (message.key) delete message.parent;
      }
      state.conflicts = state.conflicts.filter(
        ({ kind, convId }) => kind !== 'branch' || !isRevived(convId),
      );
      return state;
    }
    const state = await comparable(devices[0]);
    for (const each of [...devices, newcomer]) {
      expect(await comparable(each), 'all devices are equal').toEqual(state);
      expect(each.sync.getState(), 'nothing is left to do').toMatchObject({
        status: 'idle',
        error: null,
        pending: 0,
      });
      expect((await each.chat.verify()).problems.filter(({ kind }) => kind === 'damaged')).toEqual(
        [],
      );
    }
    const everything = JSON.stringify(state);
    expect(
      [...owed].filter((text) => !everything.includes(text)),
      'nothing is lost',
    ).toEqual([]);
    const mayBeBack = (convId, name) =>
      deletedConversations.has(convId) &&
      restored.some((each) => JSON.stringify(each[convId]).includes(name));
    const names = CONVERSATIONS.flatMap((convId) =>
      (state[convId]?.messages ?? []).flatMap(({ name }) => (mayBeBack(convId, name) ? [] : name)),
    );
    expect(
      names.filter((name) => deletedNames.has(name)),
      'nothing deleted is back',
    ).toEqual([]);
    expect(names, 'nothing is doubled').toEqual([...new Set(names)]);
    // A deleted file comes back only with an edit or a rename that its deleter had not seen.
    const zipped = JSON.stringify(restored.map((each) => each.files));
    const isBack = (line) =>
      deletedLines.has(line) && !renamedLines.has(line) && !zipped.includes(line);
    const files = Object.entries(state.files).flatMap(([path, text]) =>
      path.endsWith('.txt') && !path.includes('conflict') ? text : [],
    );
    expect(
      files.filter((text) => text.split('\n').every(isBack)),
      'no deleted file is back',
    ).toEqual([]);
  } finally {
    vi.useRealTimers();
    ids.mockRestore();
    digests.mockRestore();
  }
}
