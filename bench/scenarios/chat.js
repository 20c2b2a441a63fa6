import { opfsFs } from 'cubbyfs/core';
import { chatStores } from '../peers/chats.js';
import { rawStore } from '../peers/files.js';
import {
  askVersions,
  chunksOf,
  fetchChunks,
  filledWith,
  freshName,
  inTurn,
  makeMessages,
  mapValues,
  once,
  range,
  seededRandom,
} from '../support.js';

const adding = (count, addAll) => (open) => async () => {
  const store = await open(freshName());
  const messages = makeMessages(count);
  return {
    run: () => addAll(store, messages),
    check: async () => (await store.page('c', count)).at(-1).content === messages.at(-1).content,
  };
};

const addingEach = (count) =>
  adding(count, (store, messages) => inTurn(messages, (each) => store.add('c', each)));

/**
 * The least that messages can cost on OPFS, which has no transactions. Each takes three appends, and
 * a file must be closed after each so that other tabs can use it. An append that `isChecked` also
 * takes a lock, and looks at the file before and after, as one that is conditional on a version must.
 */
const rawAppends = (count, isChecked) => async () => {
  const source = `onmessage = async ({ data: name }) => {
    self.file ??= await (await navigator.storage.getDirectory()).getFileHandle(name, { create: true });
    const access = await file.createSyncAccessHandle();
    const at = access.getSize();
    access.write(new Uint8Array(250), { at });
    access.close();
    postMessage(at + 250);
  }`;
  const worker = new Worker(URL.createObjectURL(new Blob([source])));
  const name = freshName();
  const append = () =>
    new Promise((resolve) => ((worker.onmessage = resolve), worker.postMessage(name)));
  await append();
  const file = await (await navigator.storage.getDirectory()).getFileHandle(name);
  const checkedAppend = () =>
    navigator.locks.request(name, async () => {
      await file.getFile();
      return append().finally(() => file.getFile());
    });
  return {
    run: () => inTurn(range(count), isChecked ? checkedAppend : append),
    check: (answers) => (worker.terminate(), answers.at(-1).data === 250 * (count + 1)),
  };
};

/** `pages` gives the conversation and last id of each page to read. */
function paging(filled, pages) {
  return async () => {
    const store = await filled();
    return {
      run: () => inTurn(pages, ([convId, id]) => store.page(convId, id)),
      check: (read) => read.every((page, at) => page.length === 50 && page[49].id === pages[at][1]),
    };
  };
}

/** The least that a page can cost in our layout: its files are fetched, and not parsed. */
const fetching = (filled, pages) => async () => {
  const { fs } = await filled();
  const fetchPage = async ([, id]) =>
    (await Promise.all([fetchChunks(fs, chunksOf([id - 49, id])), askVersions(fs)]))[0];
  return {
    run: () => inTurn(pages, fetchPage),
    check: (sizes) => sizes.flat().every((size) => size > 40_000),
  };
};

/** The least that a page can cost in any layout, if it asks storage whether anything has changed. */
async function lookingAndParsing() {
  const store = await rawStore(false)(freshName());
  await store.write('version', 1);
  const lines = makeMessages(50).map((each, id) => JSON.stringify({ id, ...each, ts: Date.now() }));
  const page = () => store.read('version').then(() => lines.map((line) => JSON.parse(line)));
  return {
    run: () => inTurn(range(200), page),
    check: (pages) => pages.every((each) => each[49].id === 49),
  };
}

/** `convIds` hold `count` messages each. The last chunk, which a chat keeps in memory, is avoided. */
function randomPages(count, convIds = ['c']) {
  const random = seededRandom(2);
  const pick = (length) => Math.floor(random() * length);
  return range(300).map(() => [convIds[pick(convIds.length)], 50 + pick(count - 250)]);
}

// One conversation of 1,000 would be served from the few chunks that a chat remembers.
const SHORT_IDS = range(30).map((n) => `c${n}`);
const shortConversations = once(async () => {
  const store = await chatStores.cubbyfs(freshName());
  await inTurn(SHORT_IDS, (convId) => store.addMany(convId, makeMessages(1000)));
  return store;
});

const appendedTo = (open) =>
  once(async () => {
    const store = await open(freshName());
    await inTurn(makeMessages(10_000), (message) => store.add('c', message));
    return store;
  });

function listing(open) {
  const filled = once(async () => {
    const store = await open(freshName());
    const [message] = makeMessages(1);
    await inTurn(range(10_000), (n) => store.add(`c${n}`, message));
    return store;
  });
  return async () => {
    const store = await filled();
    return {
      run: () => inTurn(range(300), store.list),
      check: (lists) => lists.every((list) => list.length === 20 && list[0].convId === 'c9999'),
    };
  };
}

export const chatScenarios = [
  {
    id: 'chat-add',
    title: 'addMessage, 1,000 times',
    contenders: mapValues(chatStores, addingEach(1000)),
    targets: [{ against: 'Dexie', atMost: 1 }],
  },
  {
    id: 'chat-add-opfs',
    title: 'addMessage, 300 times',
    contenders: {
      'on OPFS': addingEach(300)((name) => chatStores.cubbyfs(name, { openFs: opfsFs })),
      'on IndexedDB': addingEach(300)(chatStores.cubbyfs),
      'three raw appends to OPFS': rawAppends(300 * 3),
      'three checked appends to OPFS': rawAppends(300 * 3, true),
    },
    targets: [
      { of: 'on OPFS', against: 'on IndexedDB', atMost: 3 },
      { of: 'three checked appends to OPFS', against: 'on IndexedDB' },
    ],
  },
  {
    id: 'chat-bulk',
    title: 'addMessages, 100,000 at once',
    contenders: mapValues(
      chatStores,
      adding(100_000, (store, messages) => store.addMany('c', messages)),
    ),
    maxRuns: 3,
    targets: [{ against: 'Dexie', atMost: 1 / 10 }],
  },
  {
    id: 'chat-page',
    title: 'A page of 50 at a random depth of 100,000, 300 times',
    contenders: {
      ...mapValues(chatStores, (open) => paging(filledWith(100_000, open), randomPages(100_000))),
      'our files, only fetched': fetching(
        filledWith(100_000, chatStores.cubbyfs),
        randomPages(100_000),
      ),
      'cubbyfs with chunks of 25': paging(
        filledWith(100_000, (name) => chatStores.cubbyfs(name, { chunkSize: 25 })),
        randomPages(100_000),
      ),
    },
    targets: [
      { against: 'Dexie', atMost: 1 },
      { of: 'our files, only fetched', against: 'Dexie' },
      { of: 'cubbyfs with chunks of 25', against: 'Dexie' },
    ],
  },
  {
    id: 'chat-page-appended',
    title: 'The same page, of 10,000 that were added one at a time',
    contenders: mapValues(chatStores, (open) => paging(appendedTo(open), randomPages(10_000))),
    targets: [{ against: 'Dexie', atMost: 1 }],
  },
  {
    id: 'chat-depth',
    title: 'A page of 50 at a random depth of 1,000,000, 300 times',
    contenders: {
      '1,000,000': paging(filledWith(1_000_000, chatStores.cubbyfs), randomPages(1_000_000)),
      '1,000': paging(shortConversations, randomPages(1000, SHORT_IDS)),
    },
    // "The same", given that runs differ by a quarter.
    targets: [{ of: '1,000,000', against: '1,000', atMost: 1.25 }],
  },
  {
    id: 'chat-back',
    title: 'Page back through 10,000 messages',
    contenders: {
      ...mapValues(chatStores, (open) =>
        paging(
          filledWith(10_000, open),
          range(200).map((n) => ['c', 10_000 - n * 50]),
        ),
      ),
      'one raw lookup and 50 parsed lines': lookingAndParsing,
    },
    targets: [
      { against: 'Dexie', atMost: 1 / 3 },
      { of: 'one raw lookup and 50 parsed lines', against: 'Dexie' },
    ],
  },
  {
    id: 'chat-list',
    title: 'List 20 of 10,000 conversations, 300 times',
    contenders: mapValues(chatStores, listing),
    targets: [{ against: 'Dexie', atMost: 1 }],
  },
];
