import { createChat, indexedDbFs, searchFiles } from 'cubbyfs/core';
import { chatStores } from '../peers/chats.js';
import { freshName, inTurn, makeMessages, mapValues, once, range } from '../support.js';

const query = 'absent';

const filledWith = (conversations, open) =>
  once(async () => {
    const store = await open(freshName());
    const messages = makeMessages(100_000 / conversations);
    await inTurn(range(conversations), (n) => store.addMany(`c${n}`, messages));
    return store;
  });

const MANY = mapValues(chatStores, (open) => filledWith(2000, open));

/** A chat that has not searched yet has its own `Fs` object, by which what was read is remembered. */
function searching(filled, isRepeated) {
  const matches = ({ content }) => content.toLowerCase().includes(query);
  return async () => {
    const { fs, db } = await filled();
    const chat = fs && createChat({ fs: { ...fs } });
    const run = () =>
      chat ? chat.search({ query }) : db.messages.filter(matches).limit(20).toArray();
    if (isRepeated) await chat?.search({ query: 'missing' });
    return { run, check: (hits) => hits.length === 0 };
  };
}

const chatSearches = [
  [
    'one',
    'Search 100,000 messages in one conversation for an absent word',
    mapValues(chatStores, (open) => filledWith(1, open)),
  ],
  ['many', 'The same search in 2,000 conversations', MANY],
  ['again', 'The same, from the second search on', MANY],
].map(([id, title, stores]) => ({
  id: `search-${id}`,
  title,
  contenders: mapValues(stores, (filled) => searching(filled, id === 'again')),
  shows: ['ms', 'longestTaskMs'],
  rows: [{ against: 'Dexie' }, { figure: 'longestTaskMs' }],
}));

/** 10,000 notes of about 1 KB, in 100 folders, that have been searched once. */
const notes = once(async () => {
  const fs = indexedDbFs({ name: freshName() });
  const data = makeMessages(5)
    .map(({ content }) => content)
    .join('\n');
  await inTurn(range(100), (folder) =>
    fs.batch(range(100).map((n) => ({ op: 'write', path: `${folder}/${n}.md`, data }))),
  );
  await fs.writeFile('99/last.md', `${data} ${query}`);
  await searchFiles(fs, { query });
  return fs;
});

const searchingNotes = (search) => async () => {
  const fs = await notes();
  return { run: () => search(fs), check: (hits) => hits.length === 1 };
};

async function readEach(fs, map) {
  const paths = [];
  for await (const { kind, path } of fs.walk('/')) if (kind === 'file') paths.push(path);
  const holds = async (path) => (await fs.readText(path)).toLowerCase().includes(query);
  return (await map(paths, holds)).filter(Boolean);
}

export const searchScenarios = [
  ...chatSearches,
  {
    id: 'search-files',
    title: 'Search 10,000 notes for the second time',
    contenders: {
      cubbyfs: searchingNotes((fs) => searchFiles(fs, { query })),
      'Reading each file': searchingNotes((fs) => readEach(fs, inTurn)),
      'Reading all at once': searchingNotes((fs) =>
        readEach(fs, (paths, holds) => Promise.all(paths.map(holds))),
      ),
    },
    shows: ['ms', 'longestTaskMs'],
    rows: [{ against: 'Reading each file' }],
  },
];
