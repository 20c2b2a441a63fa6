import { cleanup, renderHook } from '@testing-library/react';
import { indexedDbFs, useJson, zustandStorage } from 'cubbyfs';
import { StrictMode } from 'react';
import { afterEach, expect, test, vi } from 'vitest';
import { createStore } from 'zustand';
import { createJSONStorage, persist } from 'zustand/middleware';
import { freshName } from '../support/fsSuite.js';

afterEach(cleanup);

/** Each call of the result stands for another tab on the same storage. */
function storageOfTabs() {
  const name = freshName();
  return () => indexedDbFs({ name });
}

const mount = (hook) => renderHook(hook, { wrapper: StrictMode }).result;
const failingWrites = (fs, isFull) => ({
  ...fs,
  update: (...args) =>
    isFull() ? Promise.reject(new DOMException('', 'QuotaExceededError')) : fs.update(...args),
});

test('useJson loses no count between two tabs, and never shows one twice', async () => {
  const open = storageOfTabs();
  const seen = [];
  const tabs = [open(), open()].map((fs) =>
    mount(() => {
      const json = useJson(fs, 'n.json', { n: 0 });
      seen.push(json.value.n);
      return json;
    }),
  );
  for (let round = 0; round < 20; round++) {
    await Promise.all(tabs.map((tab) => tab.current.set(({ n }) => ({ n: n + 1 }))));
  }
  await expect.poll(() => tabs.map((tab) => tab.current.value)).toEqual([{ n: 40 }, { n: 40 }]);
  expect([await open().readJson('n.json'), Math.max(...seen)]).toEqual([{ n: 40 }, 40]);
});

test('a value that is set before the first read erases nothing', async () => {
  const fs = storageOfTabs()();
  await fs.writeJson('s.json', { theme: 'light', todos: ['a'] });
  const early = () => mount(() => useJson(fs, 's.json', { theme: 'light', todos: [] })).current;
  expect(await early().set({ theme: 'dark', todos: [] })).toBe(true);
  expect(await early().set({ theme: 'light', todos: ['b'] })).toBe(false);
  expect(await fs.readJson('s.json')).toEqual({ theme: 'dark', todos: ['a'] });
});

test('useJson reports a damaged file, a full disk and a value that JSON cannot hold', async () => {
  const inner = storageOfTabs()();
  let isFull = false;
  const fs = failingWrites(inner, () => isFull);
  await fs.writeFile('s.json', '{"n":');
  const json = mount(() => useJson(fs, 's.json', 0));
  const shown = () => expect.poll(() => [json.current.value, json.current.errorCode]);
  await shown().toEqual([0, 'CORRUPT']);
  expect([await json.current.set(1), await fs.readText('s.json')]).toEqual([false, '{"n":']);
  await fs.writeFile('s.json', 'null');
  await shown().toEqual([null, null]);
  isFull = true;
  expect(await json.current.set(2)).toBe(false);
  await shown().toEqual([null, 'QUOTA_EXCEEDED']);
  isFull = false;
  expect(await json.current.set(NaN)).toBe(false);
  await shown().toEqual([null, 'INVALID_ARGUMENT']);
  expect(await json.current.set(3)).toBe(true);
  await shown().toEqual([3, null]);
});

const FILE = '/state/settings.json';

function persisted(fs, options, persistOptions) {
  const storage = zustandStorage(fs, options);
  const store = createStore(
    persist(() => ({ theme: 'light', todos: [], n: 0 }), {
      name: 'settings',
      storage: createJSONStorage(() => storage),
      ...persistOptions,
    }),
  );
  const hydrated = () => expect.poll(() => store.persist.hasHydrated()).toBe(true);
  return { storage, store, hydrated };
}

test('two tabs of a Zustand store change different keys, and follow each other', async () => {
  const open = storageOfTabs();
  const tabs = [persisted(open()), persisted(open())];
  for (const { hydrated } of tabs) await hydrated();
  await tabs[0].store.setState({ n: 1 });
  await tabs[1].store.persist.rehydrate();
  const stops = tabs.map(({ storage, store }) =>
    storage.subscribe('settings', store.persist.rehydrate),
  );
  for (let n = 2; n <= 200; n++) {
    tabs[0].store.setState({ n });
    if (n === 100) tabs[1].store.setState({ theme: 'dark' });
    if (n % 20 === 0) await new Promise((done) => setTimeout(done));
  }
  const state = { theme: 'dark', todos: [], n: 200 };
  await expect.poll(() => tabs.map(({ store }) => store.getState())).toEqual([state, state]);
  await expect.poll(() => open().readJson(FILE)).toEqual({ state, version: 0 });
  for (const stop of stops) stop();
});

test("a change between two overlapping rehydrations keeps the other tab's", async () => {
  const open = storageOfTabs();
  const fs = open();
  const gates = [];
  const readText = async (path) => (await gates.shift()?.(), fs.readText(path));
  const [ours, theirs] = [persisted({ ...fs, readText }), persisted(open())];
  await ours.hydrated();
  await ours.store.setState({ n: 1 });
  await theirs.store.persist.rehydrate();
  await theirs.store.setState({ theme: 'dark' });

  let release;
  gates.push(undefined, () => new Promise((resolve) => (release = resolve)));
  const [first, second] = [ours.store.persist.rehydrate(), ours.store.persist.rehydrate()];
  await first;
  const writing = ours.store.setState({ n: 2 });
  release();
  await Promise.all([writing, second]);
  const state = { theme: 'dark', todos: [], n: 2 };
  expect([ours.store.getState(), (await fs.readJson(FILE)).state]).toEqual([state, state]);
});

test('the first writes of two tabs are both kept, and a tab is not told of its own', async () => {
  const open = storageOfTabs();
  const tabs = [persisted(open()), persisted(open())];
  for (const { hydrated } of tabs) await hydrated();
  const heard = vi.fn();
  const stop = tabs[0].storage.subscribe('settings', heard);
  await tabs[0].store.setState({ todos: ['b'] });
  await tabs[0].store.setState({ todos: ['a'] });
  expect(heard).not.toHaveBeenCalled();
  await tabs[1].store.setState({ theme: 'dark' });
  expect((await open().readJson(FILE)).state).toEqual({ theme: 'dark', todos: ['a'], n: 0 });
  await expect.poll(() => heard.mock.calls.length).toBeGreaterThan(0);
  stop();
});

test('a Zustand write before hydration erases nothing, and a migration is stored', async () => {
  const fs = storageOfTabs()();
  await fs.writeJson(FILE, { state: { items: ['a'] }, version: 0 });
  const migrate = ({ items }) => ({ todos: items });
  const { store, hydrated } = persisted(fs, {}, { version: 1, migrate });
  store.setState({ n: 1 });
  await hydrated();
  const state = { theme: 'light', todos: ['a'], n: 1 };
  expect([store.getState(), await fs.readJson(FILE)]).toEqual([state, { state, version: 1 }]);
});

test('a damaged Zustand file is reported and kept, and a failed write is made up for', async () => {
  let isFull = false;
  const fs = failingWrites(storageOfTabs()(), () => isFull);
  await fs.writeFile(FILE, '{"state":');
  const codes = [];
  const { store } = persisted(fs, { onError: ({ code }) => codes.push(code) });
  await expect.poll(() => codes).toEqual(['CORRUPT']);
  await store.setState({ n: 1 });
  expect(await fs.readText(FILE)).toBe('{"state":');
  store.persist.clearStorage();
  await store.setState({ n: 2 });
  isFull = true;
  await store.setState({ theme: 'dark' });
  isFull = false;
  await store.setState({ n: 3 });
  expect(codes).toEqual(['CORRUPT', 'CORRUPT', 'QUOTA_EXCEEDED']);
  expect((await fs.readJson(FILE)).state).toEqual({ theme: 'dark', todos: [], n: 3 });
  isFull = true;
  await expect(zustandStorage(fs).setItem('other', '1')).rejects.toThrow();
});
