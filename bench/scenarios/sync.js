import { createChat, indexedDbFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import PouchDB from 'pouchdb-browser';
import { freshName, inTurn, makeMessages, megabytes, noise, once, range } from '../support.js';

const PER_CONVERSATION = 50;
const CONVERSATIONS = 2000;
const REQUESTS = [
  'readFile',
  'readText',
  'writeFile',
  'writeJson',
  'readdir',
  'stat',
  'exists',
  'rm',
];

const openFs = () => indexedDbFs({ name: freshName() });
/** No two conversations have the same texts, which would flatter the compression. */
const everyMessage = once(() => makeMessages(CONVERSATIONS * PER_CONVERSATION));
const messagesOf = (n) => everyMessage().slice(n * PER_CONVERSATION, (n + 1) * PER_CONVERSATION);

function countedRemote() {
  const fs = openFs();
  const counted = (name) => [name, (...args) => (remote.requests++, fs[name](...args))];
  const remote = { ...fs, ...Object.fromEntries(REQUESTS.map(counted)), requests: 0 };
  return remote;
}

async function firstSync() {
  const [from, to] = range(2).map(() => createChat({ fs: openFs() }));
  const remote = countedRemote();
  await inTurn(range(CONVERSATIONS), (n) =>
    from.addMessages({ convId: `c${n}`, messages: messagesOf(n) }),
  );
  const jsonBytes = new Blob([JSON.stringify(everyMessage())]).size;
  return {
    async run() {
      await createSync({ remote, chat: from }).run();
      const { pulled } = await createSync({ remote, chat: to }).run();
      const { requests } = remote;
      const storedBytes = (await remote.readdir('/packs')).reduce((sum, { size }) => sum + size, 0);
      return { pulled, requests, storedShare: storedBytes / jsonBytes };
    },
    figures: ({ requests, storedShare }) => ({ requests, storedShare }),
    check: async ({ pulled }) =>
      pulled === CONVERSATIONS * (PER_CONVERSATION + 1) &&
      (await to.getLatestMessage('c7')).content === messagesOf(7).at(-1).content,
  };
}

async function firstReplication() {
  const [from, remote, to] = range(3).map(() => new PouchDB(freshName()));
  const documents = everyMessage().map((message, n) => ({
    _id: `c${Math.floor(n / PER_CONVERSATION)}:${n}`,
    ts: Date.now(),
    ...message,
  }));
  while (documents.length) await from.bulkDocs(documents.splice(0, 2000));
  // Its default of 100 documents a batch is slower.
  const options = { batch_size: 1000 };
  return {
    async run() {
      await from.replicate.to(remote, options);
      return to.replicate.from(remote, options);
    },
    check: (result) => result.docs_written === CONVERSATIONS * PER_CONVERSATION,
  };
}

/** A device that has synced 200 conversations, which hold `total` messages between them. */
const synced = (total) =>
  once(async () => {
    const chat = createChat({ fs: openFs() });
    const messages = everyMessage().slice(0, total / 200);
    await inTurn(range(200), (n) => chat.addMessages({ convId: `c${n}`, messages }));
    const remote = countedRemote();
    const sync = createSync({ remote, chat });
    await sync.run();
    return { chat, remote, sync };
  });

const DEVICES = { cubbyfs: synced(1_000_000), 'cubbyfs at 10,000': synced(10_000) };

function round(open, added) {
  return async () => {
    const { chat, remote, sync } = await open();
    if (added) await chat.addMessage({ convId: 'c0', message: { content: 'One more' } });
    remote.requests = 0;
    return {
      run: () => sync.run(),
      figures: () => ({ requests: remote.requests }),
      // A new message also moves its conversation's active branch, which is a second record.
      check: ({ pushed }) => pushed === 2 * added,
    };
  };
}

/** Sends a file, and 40 messages of `length` characters, up and then down to a new device. */
const carrying = (fileMb, length) => async () => {
  const [from, to] = range(2).map(() => {
    const fs = openFs();
    return { chat: createChat({ fs }), files: { fs } };
  });
  const remote = openFs();
  await from.files.fs.writeFile('film', megabytes(fileMb));
  await inTurn(range(40), async (n) => {
    const content = noise(length / 2).toHex();
    await from.chat.addMessage({ convId: `c${n % 4}`, message: { content } });
  });
  return {
    run: () => inTurn([from, to], (device) => createSync({ remote, ...device }).run()),
    check: async () =>
      (await to.files.fs.stat('film')).size === fileMb << 20 &&
      (await to.chat.loadHistory({ convId: 'c3' }))[9].content.length === length,
  };
};

export const syncScenarios = [
  {
    id: 'sync-first',
    title:
      'First sync of 100,000 messages in 2,000 conversations, up and then down to a new device',
    contenders: { cubbyfs: firstSync, PouchDB: firstReplication },
    // PouchDB takes several minutes for one run.
    maxRuns: 1,
    targets: [
      { against: 'PouchDB', atMost: 0.2 },
      { figure: 'requests', below: 100 },
      { figure: 'storedShare', atMost: 0.5 },
    ],
  },
  {
    id: 'sync-memory',
    title: 'Sync a file and 40 messages, up and then down',
    contenders: {
      '40 MB, and 200 KB each': carrying(40, 200_000),
      'a file of 400 MB': carrying(400, 200_000),
      'messages of 2 MB': carrying(40, 2_000_000),
    },
    maxRuns: 1,
    shows: ['ms', 'memoryMb'],
    targets: ['a file of 400 MB', 'messages of 2 MB'].map((of) => ({
      figure: 'memoryMb',
      of,
      against: '40 MB, and 200 KB each',
      atMost: 1.25,
    })),
  },
  ...[0, 1].map((added) => ({
    id: added ? 'sync-round-one' : 'sync-round-idle',
    title: `A round of sync with ${added ? 'one new message' : 'nothing to do'}, at 1,000,000 messages`,
    contenders: Object.fromEntries(
      Object.entries(DEVICES).map(([name, open]) => [name, round(open, added)]),
    ),
    shows: ['ms', 'requests'],
    targets: [
      { against: 'cubbyfs at 10,000', atMost: 2 },
      { figure: 'requests', atMost: added ? 4 : 2 },
    ],
  })),
];
