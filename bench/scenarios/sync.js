import { createChat, indexedDbFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import PouchDB from 'pouchdb-browser';
import { freshName, inTurn, makeMessages, megabytes, noise, once, range } from '../support.js';
import { imported, messagesOf } from './history.js';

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
const everyMessage = once(() => range(CONVERSATIONS).flatMap(messagesOf));

function countedRemote() {
  const fs = openFs();
  const counted = (name) => [name, (...args) => (remote.requests++, fs[name](...args))];
  const remote = { ...fs, ...Object.fromEntries(REQUESTS.map(counted)), requests: 0 };
  return remote;
}

/** Resolves to the time at which the 20 newest conversations are listed, and the last of them can be read. */
async function whenReadable(chat, count) {
  for (;;) {
    const listed = await chat.listConversations({ pageSize: 20 });
    const isThere =
      listed[0]?.title === `Chat ${count - 1}` && listed[19]?.title === `Chat ${count - 20}`;
    if (
      isThere &&
      (await chat.loadHistory({ convId: listed[19].convId })).length === PER_CONVERSATION
    )
      return performance.now();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

export const firstSync = (count) => async () => {
  const [from, to] = [await imported(count), openFs()].map((fs) => createChat({ fs }));
  const remote = countedRemote();
  const jsonBytes = (new Blob([JSON.stringify(everyMessage())]).size * count) / CONVERSATIONS;
  return {
    async run() {
      await createSync({ remote, chat: from }).run();
      const [start, readable] = [performance.now(), whenReadable(to, count)];
      const { pulled } = await createSync({ remote, chat: to }).run();
      const newestShare = ((await readable) - start) / (performance.now() - start);
      const { requests } = remote;
      const storedBytes = (await remote.readdir('/packs')).reduce((sum, { size }) => sum + size, 0);
      return { pulled, requests, newestShare, storedShare: storedBytes / jsonBytes };
    },
    figures: ({ pulled, ...figures }) => figures,
    check: ({ pulled }) => pulled === count * (PER_CONVERSATION + 1),
  };
};

const replicating = (documentsOf) => async () => {
  const [from, remote, to] = range(3).map(() => new PouchDB(freshName()));
  const documents = documentsOf();
  const { length } = documents;
  while (documents.length) await from.bulkDocs(documents.splice(0, 2000));
  // Its default of 100 documents a batch is slower.
  const options = { batch_size: 1000 };
  return {
    async run() {
      await from.replicate.to(remote, options);
      return to.replicate.from(remote, options);
    },
    check: (result) => result.docs_written === length,
  };
};

const messageDocuments = () =>
  everyMessage().map((message, n) => ({
    _id: `c${Math.floor(n / PER_CONVERSATION)}:${n}`,
    ts: Date.now(),
    ...message,
  }));

/** Notes of about 1 KB, a hundred to a folder. No two are the same. */
function notesOf(count) {
  const lines = makeMessages(1000).map(({ content }) => content);
  return range(count).map((n) => ({
    path: `/${Math.floor(n / 100)}/${n}.md`,
    data: [`# Note ${n}`, ...lines.slice(n % 990, (n % 990) + 5)].join('\n'),
  }));
}

async function withNotes(count) {
  const [fs, notes] = [openFs(), notesOf(count)];
  while (notes.length)
    await fs.batch(notes.splice(0, 100).map((note) => ({ op: 'write', ...note })));
  return fs;
}

export const syncingNotes = (count) => async () => {
  const [from, to, remote] = [await withNotes(count), openFs(), countedRemote()];
  return {
    run: () => inTurn([from, to], (fs) => createSync({ remote, files: { fs } }).run()),
    figures: () => ({ requests: remote.requests }),
    check: async ([, { pulled }]) =>
      pulled === count * 1.01 &&
      (await to.readText('/0/7.md')) === (await from.readText('/0/7.md')),
  };
};

export function editingNote(count) {
  const open = once(async () => {
    const fs = await withNotes(count);
    const sync = createSync({ remote: openFs(), files: { fs } });
    await sync.run();
    return { fs, sync };
  });
  return async () => {
    const { fs, sync } = await open();
    await fs.appendFile('/0/7.md', '\nOne more line');
    return { run: () => sync.run(), check: ({ pushed }) => pushed === 1 };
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
    contenders: { cubbyfs: firstSync(CONVERSATIONS), PouchDB: replicating(messageDocuments) },
    // PouchDB takes several minutes for one run.
    maxRuns: 1,
    rows: [
      { against: 'PouchDB' },
      { figure: 'newestShare' },
      { figure: 'longestTaskMs' },
      { figure: 'requests' },
      { figure: 'storedShare' },
    ],
  },
  {
    id: 'sync-notes',
    title: 'First sync of 10,000 notes of 1 KB, up and then down',
    contenders: {
      cubbyfs: syncingNotes(10_000),
      PouchDB: replicating(() => notesOf(10_000).map(({ path, data }) => ({ _id: path, data }))),
    },
    maxRuns: 3,
    shows: ['ms', 'longestTaskMs'],
    rows: [{ against: 'PouchDB' }, { figure: 'longestTaskMs' }, { figure: 'requests' }],
  },
  {
    id: 'sync-round-note',
    title: 'A round of sync with one edited note, among 10,000',
    contenders: { cubbyfs: editingNote(10_000), 'among 100': editingNote(100) },
    runsFactor: 3,
    rows: [{ against: 'among 100' }],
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
    rows: ['a file of 400 MB', 'messages of 2 MB'].map((of) => ({
      figure: 'memoryMb',
      of,
      against: '40 MB, and 200 KB each',
    })),
  },
  ...[0, 1].map((added) => ({
    id: added ? 'sync-round-one' : 'sync-round-idle',
    title: `A round of sync with ${added ? 'one new message' : 'nothing to do'}, at 1,000,000 messages`,
    contenders: Object.fromEntries(
      Object.entries(DEVICES).map(([name, open]) => [name, round(open, added)]),
    ),
    shows: ['ms', 'requests'],
    rows: [{ against: 'cubbyfs at 10,000' }, { figure: 'requests' }],
  })),
];
