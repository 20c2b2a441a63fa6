import { memoryFs } from 'cubbyfs/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Ledger } from '../../src/sync/engine/Ledger.js';
import { device, settle } from './devices.js';
import { mortalDevice } from './mortalDevice.js';
import { simulate, stateOf } from './simulate.js';

const seeds = Array.from({ length: Number(process.env.SYNC_SEEDS ?? 18) }, (_, at) => at + 1);

/**
 * In these, something takes the place of what was renamed or deleted, a tombstone lacks its role, or
 * a conversation is deleted as its next chunk begins.
 */
const RARE_SEEDS = [110, 161, 304, 484, 532];

test.each([...new Set([...seeds, ...RARE_SEEDS])])(
  'devices converge, and lose and revive nothing (seed %i)',
  (seed) => simulate(seed),
);

const BROKEN_RULES = {
  'the last version to arrive wins': (ledger, record) => {
    const item = ledger.items.get(record.uid);
    for (const [field, versions] of item?.uid && !item.gone ? item.fields : [])
      if (record.fields?.[field])
        item.fields.set(
          field,
          versions.map((each) => ({ ...each, clock: {} })),
        );
    return record;
  },
  'an edit beats a deletion': (ledger, record) =>
    ledger.items.get(record.uid)?.fields.get('content')?.[0].clock ? { uid: record.uid } : record,
};

test.each(Object.keys(BROKEN_RULES))('the simulation catches a broken rule: %s', async (rule) => {
  const { receive } = Ledger.prototype;
  const spy = vi.spyOn(Ledger.prototype, 'receive').mockImplementation(function (record) {
    return receive.call(this, BROKEN_RULES[rule](this, record));
  });
  onTestFinished(() => spy.mockRestore());
  const all = (async () => {
    // A broken rule may also leave a device waiting, which is not what this looks for.
    const unlessWaiting = (error) => /left to do/.test(error.message) || Promise.reject(error);
    for (let seed = 1; seed <= 24; seed++) await simulate(seed, []).catch(unlessWaiting);
  })();
  await expect(all).rejects.toThrow(
    /nothing is lost|all devices are equal|nothing deleted is back/,
  );
});

test.each([true, false])(
  'a crash at any storage call of a round loses nothing (atomic: %s)',
  async (isAtomic) => {
    for (let calls = 0, hasCrashed = true; hasCrashed; calls++) {
      const remote = memoryFs();
      const [a, b] = [device(remote), mortalDevice(remote, isAtomic, `crash-${calls}`)];
      for (const name of ['1', '2', '3']) await a.add(name, { name }, 'x');
      await a.add('y', { name: 'y' }, 'y');
      await a.fs.writeFile('/n', 'old');
      await a.sync.run();
      await b.run();
      await a.remove('2', 'x');
      await a.edit('1', { content: 'by a' }, 'x');
      for (const name of ['4', '5']) await a.add(name, { name }, 'x');
      await a.chat.deleteConversation('y');
      await a.fs.writeFile('/n', 'file by a');
      await a.sync.run();
      await b.edit('1', { content: 'by b' }, 'x');
      await b.fs.writeFile('/n', 'file by b');

      ({ hasCrashed } = await b.run({ compact: true }, { crashAt: calls }));
      await settle(b, a);
      const state = await stateOf(b);
      expect(await stateOf(a), `after ${calls} calls`).toEqual(state);
      expect([state.x.active.slice(1), state.x.messages.length, state.y]).toEqual([
        ['3', '4', '5'],
        4,
        null,
      ]);
      expect(
        state.conflicts
          .flatMap((each) => (each.kind === 'edit' ? [each.kept, each.lost] : []))
          .sort(),
      ).toEqual(['by a', 'by b']);
      expect(Object.values(state.files).sort()).toEqual(['file by a', 'file by b']);
    }
  },
);
