// The same work at the usual size and at ten times that.
import { createChat, exportChats, indexedDbFs } from 'cubbyfs/core';
import { chatStores } from '../peers/chats.js';
import {
  countBytes,
  fill,
  filledWith,
  fillFiles,
  freshName,
  inTurn,
  makeMessages,
  megabytes,
  noise,
  once,
  range,
} from '../support.js';

import { exporting, imported, importing } from './history.js';
import { drawingTable } from './markdown.jsx';
import { stepping } from './reply.js';
import { editingNote, firstSync, syncingNotes } from './sync.js';

const openChat = () => chatStores.cubbyfs(freshName());
const openFs = () => indexedDbFs({ name: freshName() });
const KILOBYTE = noise(1024);

async function addConversations(store, count) {
  const [message] = makeMessages(1);
  for (const n of range(count)) await store.add(`c${n}`, message);
}

/** A contender that runs `work` on a store that is filled once, and expects `true`. */
const reading = (filled, work) => async () => {
  const store = await filled();
  return { run: () => work(store), check: (isRight) => isRight };
};

const JOBS = {
  add: {
    work: 'Add messages',
    size: 100_000,
    contender: (count) => async () => {
      const store = await openChat();
      return {
        run: () => fill(store, count),
        check: async () => (await store.page('c', count)).at(-1).id === count,
      };
    },
  },
  read: {
    work: 'Search, export and verify messages',
    size: 100_000,
    contender: (count) =>
      reading(filledWith(count, chatStores.cubbyfs), async ({ chat }) => {
        const hits = await chat.search({ query: 'absent' });
        const size = await countBytes(exportChats(chat));
        return !hits.length && size > count * 200 && !(await chat.verify()).problems.length;
      }),
  },
  create: {
    work: 'Create conversations',
    size: 1000,
    contender: (count) => async () => {
      const store = await openChat();
      return {
        run: () => addConversations(store, count),
        check: async () => (await store.list())[0].convId === `c${count - 1}`,
      };
    },
  },
  list: {
    work: 'Rebuild the list, and page through conversations',
    size: 1000,
    contender: (count) =>
      reading(
        once(async () => {
          const store = await openChat();
          await addConversations(store, count);
          return store;
        }),
        async ({ fs }) => {
          await fs.rm('/chat/list', { recursive: true });
          const chat = createChat({ fs });
          let after;
          const pages = await inTurn(range(count / 20), async () => {
            const page = await chat.listConversations({ after });
            after = page.at(-1).cursor;
            return page.at(-1).convId;
          });
          return pages.at(-1) === 'c0';
        },
      ),
  },
  import: { work: 'Import conversations', size: 2000, contender: importing, maxRuns: 1 },
  export: { work: 'Export conversations', size: 2000, contender: exporting, maxRuns: 1 },
  search: {
    work: 'Search conversations twice',
    size: 2000,
    contender: (count) =>
      reading(
        once(() => imported(count)),
        async (fs) => {
          const chat = createChat({ fs: { ...fs } });
          return !(await inTurn(['absent', 'missing'], (query) => chat.search({ query }))).flat()
            .length;
        },
      ),
    maxRuns: 1,
  },
  sync: { work: 'First sync of conversations', size: 2000, contender: firstSync, maxRuns: 1 },
  notes: { work: 'First sync of notes', size: 10_000, contender: syncingNotes, maxRuns: 1 },
  round: {
    work: 'A round of sync with one edited note, among notes',
    size: 10_000,
    contender: editingNote,
    maxRuns: 9,
  },
  // A reply holds 8 MB at most, so these results are a tenth of the usual size.
  step: {
    work: 'Ten steps of a reply with results of 2.4 KB, up to step',
    size: 200,
    contender: (count) => stepping(count, 2400),
    maxRuns: 1,
  },
  table: {
    work: 'Stream 25 more rows into a table, with rows',
    size: 1000,
    contender: drawingTable,
    shows: ['busyMs', 'memoryMb'],
  },
  files: {
    work: 'Write, walk and remove files',
    size: 10_000,
    contender: (count) => async () => {
      const fs = openFs();
      async function run() {
        await fillFiles(fs, count, KILOBYTE);
        let found = 0;
        for await (const { kind } of fs.walk('/')) if (kind === 'file') found++;
        await fs.rm('/', { recursive: true });
        return found;
      }
      return { run, check: async (found) => found === count && !(await fs.readdir('/')).length };
    },
  },
  large: {
    work: 'Stream a file into IndexedDB and out, in MB',
    size: 100,
    contender: (count) => async () => {
      const fs = openFs();
      return {
        run: async () =>
          countBytes(await fs.readStream((await fs.writeFile('a', megabytes(count))).path)),
        check: (size) => fs.rm('a').then(() => size === count * 2 ** 20),
      };
    },
  },
};

export const scaleScenarios = Object.entries(JOBS).map(
  ([id, { work, size, contender, maxRuns = 3, shows = ['ms', 'memoryMb'] }]) => {
    const [of, against] = [size * 10, size].map((count) => count.toLocaleString('en'));
    return {
      id: `scale-${id}`,
      title: `${work}: ${of}`,
      contenders: { [of]: contender(size * 10), [against]: contender(size) },
      maxRuns,
      shows,
      rows: shows.map((figure) => ({ figure, of, against })),
    };
  },
);
