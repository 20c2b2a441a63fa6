// Each adapter opens the named store and gives { add, addMany, page, list }.
import { createChat, indexedDbFs } from 'cubbyfs/core';
import Dexie from 'dexie';

export const chatStores = {
  async cubbyfs(name, { openFs = indexedDbFs, chunkSize } = {}) {
    const fs = openFs({ name });
    const chat = createChat({ fs, chunkSize });
    await chat.init();
    return {
      add: (convId, message) => chat.addMessage({ convId, message }),
      addMany: (convId, messages) => chat.addMessages({ convId, messages }),
      page: (convId, beforeId) => chat.loadHistory({ convId, beforeId, limit: 50 }),
      list: () => chat.listConversations({ pageSize: 20 }),
      chat,
      fs,
    };
  },

  /** One row a message, and a conversation row that changes in the same transaction. */
  async Dexie(name) {
    const db = new Dexie(name, { chromeTransactionDurability: 'relaxed' });
    db.version(1).stores({ messages: '[convId+id]', conversations: 'convId, seq' });
    await db.open();
    let seq = 0;
    const addMany = (convId, inputs) =>
      db.transaction('rw', db.messages, db.conversations, async () => {
        const { lastId = 0 } = (await db.conversations.get(convId)) ?? {};
        const ts = Date.now();
        const rows = inputs.map((input, index) => ({
          ...input,
          convId,
          id: lastId + index + 1,
          ts,
        }));
        const { id, role, content } = rows.at(-1);
        const lastPreview = { id, role, content: content.slice(0, 120), ts };
        await Promise.all([
          rows.length > 1 ? db.messages.bulkAdd(rows) : db.messages.add(rows[0]),
          db.conversations.put({
            convId,
            title: 'New Chat',
            lastId: id,
            lastPreview,
            updatedAt: ts,
            seq: ++seq,
          }),
        ]);
        return rows;
      });
    return {
      add: async (convId, message) => (await addMany(convId, [message]))[0],
      addMany,
      // An ascending range with a limit is Dexie's fastest read: one getAll, and no cursor.
      page: (convId, beforeId) =>
        db.messages
          .where('[convId+id]')
          .between([convId, beforeId - 49], [convId, beforeId], true, true)
          .toArray(),
      list: () => db.conversations.orderBy('seq').reverse().limit(20).toArray(),
      db,
    };
  },
};
