import { opfsFs } from 'cubbyfs/core';
import { chatStores } from '../peers/chats.js';
import {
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
    rows: [{ against: 'Dexie' }],
  },
  {
    id: 'chat-add-opfs',
    title: 'addMessage, 300 times',
    contenders: {
      'on OPFS': addingEach(300)((name) => chatStores.cubbyfs(name, { openFs: opfsFs })),
      'on IndexedDB': addingEach(300)(chatStores.cubbyfs),
    },
    rows: [{ of: 'on OPFS', against: 'on IndexedDB' }],
  },
  {
    id: 'chat-bulk',
    title: 'addMessages, 100,000 at once',
    contenders: mapValues(
      chatStores,
      adding(100_000, (store, messages) => store.addMany('c', messages)),
    ),
    maxRuns: 3,
    shows: ['ms', 'longestTaskMs'],
    rows: [{ against: 'Dexie' }, { figure: 'longestTaskMs' }],
  },
  {
    id: 'chat-page',
    title: 'A page of 50 at a random depth of 100,000, 300 times',
    contenders: {
      ...mapValues(chatStores, (open) => paging(filledWith(100_000, open), randomPages(100_000))),
    },
    rows: [{ against: 'Dexie' }],
  },
  {
    id: 'chat-page-appended',
    title: 'The same page, of 10,000 that were added one at a time',
    contenders: mapValues(chatStores, (open) => paging(appendedTo(open), randomPages(10_000))),
    rows: [{ against: 'Dexie' }],
  },
  {
    id: 'chat-depth',
    title: 'A page of 50 at a random depth of 1,000,000, 300 times',
    contenders: {
      '1,000,000': paging(filledWith(1_000_000, chatStores.cubbyfs), randomPages(1_000_000)),
      '1,000': paging(shortConversations, randomPages(1000, SHORT_IDS)),
    },
    rows: [{ of: '1,000,000', against: '1,000' }],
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
    },
    rows: [{ against: 'Dexie' }],
  },
  {
    id: 'chat-list',
    title: 'List 20 of 10,000 conversations, 300 times',
    contenders: mapValues(chatStores, listing),
    rows: [{ against: 'Dexie' }],
  },
];
