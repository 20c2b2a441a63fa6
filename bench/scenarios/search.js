import { indexedDbFs, searchFiles } from 'cubbyfs/core';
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

/** The least that a scan of many conversations can cost: the text of their files. */
const reading = (filled) => async () => {
  const { fs } = await filled();
  const read = (n) => fs.readText(`/chat/conv/c${n}/chunks/0.ndjson`);
  const readGroup = (group) => Promise.all(range(50).map((n) => read(group * 50 + n)));
  return {
    run: () => inTurn(range(40), readGroup),
    check: (texts) => texts.flat().every((text) => text.length > 5000),
  };
};

function searching(filled) {
  const matches = ({ content }) => content.toLowerCase().includes(query);
  return async () => {
    const { chat, db } = await filled();
    return {
      run: () => (chat ? chat.search({ query }) : db.messages.filter(matches).limit(20).toArray()),
      check: (hits) => hits.length === 0,
    };
  };
}

const chatSearches = [1, 2000].map((count) => ({
  id: `search-${count === 1 ? 'one' : 'many'}`,
  title: `Search 100,000 messages in ${count === 1 ? 'one conversation' : '2,000 conversations'} for an absent word`,
  contenders: {
    ...mapValues(chatStores, (open) => searching(filledWith(count, open))),
    ...(count > 1 && { 'our files, only read': reading(filledWith(count, chatStores.cubbyfs)) }),
  },
  shows: ['ms', 'longestTaskMs'],
  targets: [
    { against: 'Dexie', atMost: count === 1 ? 0.2 : 0.15 },
    { figure: 'longestTaskMs', atMost: 50 },
    ...(count > 1 ? [{ of: 'our files, only read', against: 'Dexie' }] : []),
  ],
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
    targets: [{ against: 'Reading each file', atMost: 0.2 }],
  },
];
