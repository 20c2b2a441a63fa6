import { createChat } from 'cubbyfs/core';
import { describe, expect, test } from 'vitest';
import { NO_REVISION, replicasOf } from '../../src/chat/storage/replica/index.js';
import { contents, convIds, STORAGES } from '../support/chats.js';

const IDS = ['a', 'b', 'c'];
const adding = (content) => async (draft) =>
  void draft.add({ role: 'user', content, ts: 1 }, draft.tip);

describe.each(Object.entries(STORAGES))('%s', (_, open) => {
  async function setUp() {
    const [inner, batches] = [open()(), []];
    const fs = {
      ...inner,
      batch: (all) => (batches.push(all.map(({ path }) => path)), inner.batch(all)),
    };
    const [chat, other] = [createChat({ fs }), createChat({ fs: inner })];
    for (const convId of ['a', 'b', 'old'])
      await chat.addMessage({ convId, message: { content: convId } });
    const replica = replicasOf(chat).of();
    const changes = [{ convId: 'old', base: await replica.read('old'), plan: 'delete' }];
    for (const convId of IDS)
      changes.push({ convId, base: await replica.read(convId), plan: adding('new') });
    batches.length = 0;
    const texts = () =>
      Promise.all(IDS.map(async (convId) => contents(await other.loadHistory({ convId }))));
    return { fs, other, replica, changes, batches, texts };
  }
  const alongside = () => [{ op: 'write', path: '/ledger', data: 'x' }];

  test('many conversations are stored in one batch, with or after what goes alongside', async () => {
    const { fs, other, replica, changes, batches, texts } = await setUp();
    await replica.apply(changes, alongside);
    const placeOf = (path) => batches.findIndex((batch) => batch.includes(path));
    const places = IDS.map((convId) => placeOf(`/chat/conv/${convId}/chunks/0.ndjson`));
    expect(new Set(places).size).toBe(1);
    expect([placeOf('/ledger'), places[0] === 0]).toEqual([0, fs.capabilities.atomicBatch]);
    expect(await texts()).toEqual([['a', 'new'], ['b', 'new'], ['new']]);
    expect(convIds(await other.listConversations()).sort()).toEqual(IDS);
    expect((await other.verify()).problems).toEqual([]);
  });

  test('nothing is stored if one conversation has changed since it was read', async () => {
    const { fs, other, replica, changes, texts } = await setUp();
    await other.addMessage({ convId: 'b', message: { content: 'meanwhile' } });
    await expect(replica.apply(changes, alongside)).rejects.toMatchObject({ code: 'CONFLICT' });
    expect([await texts(), await fs.exists('/ledger')]).toEqual([
      [['a'], ['b', 'meanwhile'], []],
      false,
    ]);
  });

  test('a revision, kept as JSON, tells whether a conversation has changed or gone', async () => {
    const { other, replica } = await setUp();
    const seen = await (
      await replica.read('a')
    ).changesSince(NO_REVISION, { isThorough: false }, async () => {});
    const compare = () => replica.compare('a', JSON.parse(JSON.stringify(seen)), true);
    expect(await compare()).toBe('same');
    await other.updateMessage({ convId: 'a', id: 1, patch: { content: 'edited' } });
    expect(await compare()).toBe('changed');
    await other.deleteConversation('a');
    expect(await compare()).toBe('gone');
  });
});
