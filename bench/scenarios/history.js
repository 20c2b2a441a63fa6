// Many conversations at once: an import, an export and the rebuilding of the list.
import {
  createChat,
  encryptedFs,
  exportChats,
  importChats,
  indexedDbFs,
  opfsFs,
} from 'cubbyfs/core';
import { chatStores } from '../peers/chats.js';
import { countBytes, freshName, makeMessages, mapValues, once, range } from '../support.js';

const PER_CONVERSATION = 50;
/** No two of the first 2,000 conversations have the same texts, which would flatter compression. */
const texts = once(() => makeMessages(2000 * PER_CONVERSATION));
export const messagesOf = (n) =>
  texts().slice((n % 2000) * PER_CONVERSATION, ((n % 2000) + 1) * PER_CONVERSATION);

function asChatGptHasIt(n) {
  const time = 1.7e9 + n * 100;
  const nodes = messagesOf(n).map(({ role, content }, at) => ({
    id: `${n}-${at}`,
    parent: at ? `${n}-${at - 1}` : null,
    children: at < PER_CONVERSATION - 1 ? [`${n}-${at + 1}`] : [],
    message: {
      author: { role },
      create_time: time + at,
      content: { content_type: 'text', parts: [content] },
    },
  }));
  const mapping = Object.fromEntries(nodes.map((node) => [node.id, node]));
  const times = { create_time: time, update_time: time + PER_CONVERSATION };
  return { id: `c${n}`, title: `Chat ${n}`, ...times, current_node: nodes.at(-1).id, mapping };
}

/** A ChatGPT export with `count` conversations. */
function exportOf(count) {
  const pieces = range(count).map((n) => `${n ? ',' : '['}${JSON.stringify(asChatGptHasIt(n))}`);
  return new File([...pieces, ']'], 'conversations.json');
}

const STORAGES = {
  cubbyfs: () => indexedDbFs({ name: freshName() }),
  'on OPFS': () => opfsFs({ name: freshName() }),
  async 'in a vault'() {
    const fs = encryptedFs(indexedDbFs({ name: freshName() }));
    await fs.create('a passphrase');
    return fs;
  },
};

export const importing =
  (count, openFs = STORAGES.cubbyfs) =>
  async () => {
    const [chat, file] = [createChat({ fs: await openFs() }), exportOf(count)];
    return {
      run: () => importChats(chat, file),
      async check({ imported }) {
        const [newest] = await chat.listConversations({ pageSize: 1 });
        const { content } = await chat.getLatestMessage(newest.convId);
        return imported === count && content === messagesOf(count - 1).at(-1).content;
      },
    };
  };

/** Storage that holds `count` conversations. */
export async function imported(count) {
  const fs = STORAGES.cubbyfs();
  await importChats(createChat({ fs }), exportOf(count));
  return fs;
}

async function bulkAdding() {
  const { db } = await chatStores.Dexie(freshName());
  const rows = range(2000).flatMap((n) =>
    messagesOf(n).map((message, at) => ({
      ...message,
      convId: `c${n}`,
      id: at + 1,
      ts: Date.now(),
    })),
  );
  return {
    run: () => db.messages.bulkAdd(rows),
    check: async () => (await db.messages.count()) === rows.length,
  };
}

export function exporting(count) {
  const filled = once(() => imported(count));
  return async () => {
    const chat = createChat({ fs: await filled() });
    return {
      run: () => countBytes(exportChats(chat)),
      check: (size) => size > count * PER_CONVERSATION * 200,
    };
  };
}

export const historyScenarios = [
  {
    id: 'history-import',
    title: 'Import 100,000 messages in 2,000 conversations',
    contenders: { ...mapValues(STORAGES, (openFs) => importing(2000, openFs)), Dexie: bulkAdding },
    maxRuns: 3,
    shows: ['ms', 'longestTaskMs'],
    rows: [
      { against: 'Dexie' },
      { figure: 'longestTaskMs' },
      { of: 'on OPFS', against: 'Dexie' },
      { of: 'in a vault', against: 'Dexie' },
    ],
  },
];
