// Devices make random changes while apart, with wrong clocks, crashes, and a remote whose files
// arrive late or half written. Every text is unique, so each can be accounted for at the end.
import { createFs, memoryFs } from 'cubbyfs/core';
import { expect, vi } from 'vitest';
import { plainDriver } from '../support/plainDriver.js';
import { seededRandom } from '../support/random.js';
import { device, intercepted, treeOf } from './devices.js';

const CONVERSATIONS = ['x', 'y', 'timeline'];
const PATHS = ['/a.txt', '/b.txt', '/d/c.txt', '/d/e/f.txt'];
const DAY_MS = 86_400_000;

/** A device that can be made to crash: from the chosen storage call on, every call fails. */
export function mortalDevice(remote, isAtomic, name) {
  const life = { callsLeft: Infinity };
  const tick = () => {
    if (life.callsLeft-- <= 0) throw new Error('Crash');
  };
  const driver = plainDriver(name);
  const dying = (step) => [step, async (...args) => (tick(), driver[step](...args))];
  const steps = Object.fromEntries(['stat', 'list', 'read', 'write', 'mkdir', 'remove'].map(dying));
  const fs = isAtomic ? intercepted(memoryFs(), tick) : createFs({ ...driver, ...steps });
  const self = {
    remote,
    isAtomic,
    restart: () => Object.assign(self, device(intercepted(remote, tick), { fs })),
    /** Runs a round that crashes after `calls`, and gives whether it did. */
    async run(options, calls = Infinity) {
      life.callsLeft = calls;
      const outcome = await self.sync.run(options).catch((error) => ({ error }));
      const hasCrashed = life.callsLeft < 0;
      // What the round had started must die with it.
      if (hasCrashed) await new Promise((resolve) => setImmediate(resolve));
      life.callsLeft = Infinity;
      if (hasCrashed) self.restart();
      else if (outcome.error) throw outcome.error;
      else if (self.sync.getState().status === 'paused') return self.sync.resume('apply');
      return { ...outcome, hasCrashed };
    },
  };
  return self.restart();
}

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
    messages.sort((a, b) => a.name.localeCompare(b.name));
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

export async function simulate(seed, steps = 120) {
  const random = seededRandom(seed * 7919);
  const below = (count) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  // Ids decide ties, so they are seeded too.
  const randomForIds = seededRandom(seed);
  const ids = vi.spyOn(crypto, 'getRandomValues').mockImplementation((bytes) => {
    bytes.set(bytes.map(() => randomForIds() * 256));
    return bytes;
  });
  const isCarried = seed % 2 === 1;
  const shared = memoryFs();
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

  async function act(each) {
    const { chat, fs } = each;
    const convId = pick(CONVERSATIONS);
    const all = await messagesOf(each, convId);
    const target = pick(all);
    const path = pick(PATHS);
    const kind = below(20);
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
      await chat.updateMessage({ convId, id: target.id, patch: { [field]: owe(fresh()) } });
    } else if (kind < 13 && target) {
      forget(target);
      await forgetConflicts([target]);
      await chat.deleteMessage({ convId, id: target.id });
    } else if (kind < 14 && target && random() < 0.5) {
      // Without atomic batches, a crash can leave sync unsure whether a message had been stored.
      for (const message of all) forget(message, each.isAtomic || !each.isUnsure);
      await forgetConflicts(all);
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
      ])();
    } else if (kind < 19) {
      const lines = await linesAt(each, path);
      lines.splice(below(lines.length + 1), 0, owe(fresh()));
      await fs.writeFile(path, lines.join('\n'));
    } else {
      for (const line of await linesAt(each, path)) if (owed.delete(line)) deletedLines.add(line);
      await fs.rm(path, { force: true });
    }
  }

  vi.useFakeTimers({ toFake: ['Date'] });
  try {
    const turnOf = (each) => (vi.setSystemTime((time += 60_000) + each.skewMs), each);
    for (let step = 0; step < steps; step++) {
      const each = turnOf(pick(devices));
      const kind = below(10);
      if (kind < 6) await act(each);
      else if (kind < 9) {
        const crashAt = random() < 0.4 ? below(each.isAtomic ? 120 : 500) : Infinity;
        each.isUnsure = (await each.run({ compact: random() < 0.2 }, crashAt)).hasCrashed;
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
    const state = await stateOf(devices[0]);
    for (const each of [...devices, newcomer]) {
      expect(await stateOf(each), 'all devices are equal').toEqual(state);
      expect((await each.chat.verify()).problems.filter(({ kind }) => kind === 'damaged')).toEqual(
        [],
      );
    }
    const everything = JSON.stringify(state);
    expect(
      [...owed].filter((text) => !everything.includes(text)),
      'nothing is lost',
    ).toEqual([]);
    const names = CONVERSATIONS.flatMap(
      (convId) => state[convId]?.messages.map(({ name }) => name) ?? [],
    );
    expect(
      names.filter((name) => deletedNames.has(name)),
      'nothing deleted is back',
    ).toEqual([]);
    expect(names, 'nothing is doubled').toEqual([...new Set(names)]);
    // A deleted file comes back only with an edit that its deleter had not seen.
    const files = PATHS.flatMap((path) => state.files[path] ?? []);
    expect(
      files.filter((text) => text.split('\n').every((line) => deletedLines.has(line))),
      'no deleted file is back',
    ).toEqual([]);
  } finally {
    vi.useRealTimers();
    ids.mockRestore();
  }
}
