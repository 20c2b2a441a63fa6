import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { poll } from '../../src/drivers/directory/poll.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Polls a folder of one file, whose time stamp is of no use. A listing takes `listingMs`. */
function pollFolder(listingMs) {
  const files = new Map([['a', { kind: 'file', size: 1, modifiedAt: 0, version: '1' }]]);
  const list = () => new Promise((resolve) => setTimeout(() => resolve([...files]), listingMs));
  const seen = [];
  const polling = poll({ list }, '/', ({ type, path }) => seen.push(`${type} ${path}`));
  return { files, seen, ...polling };
}

const CHANGES = {
  write: (files) => files.set('a', { ...files.get('a'), version: '2' }),
  remove: (files) => files.delete('a'),
};

test.each(Object.keys(CHANGES))('a %s just after the start is reported', async (type) => {
  const { files, seen, started } = pollFolder(100);
  started.then(() => CHANGES[type](files));
  await vi.advanceTimersByTimeAsync(5000);
  expect(seen).toEqual([`${type} /a`]);
});

test('a slow first look holds nothing up for long, and then has the watcher read again', async () => {
  const { files, seen, started } = pollFolder(3000);
  started.then(() => files.delete('a'));
  await vi.advanceTimersByTimeAsync(1000);
  expect([files.size, seen]).toEqual([0, []]);
  await vi.advanceTimersByTimeAsync(60_000);
  expect(seen).toEqual(['write /']);
});

test('stopping ends the wait, and nothing is reported', async () => {
  const { seen, started, stop } = pollFolder(3000);
  stop();
  await started;
  await vi.advanceTimersByTimeAsync(60_000);
  expect(seen).toEqual([]);
});
