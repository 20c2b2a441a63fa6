import { seededRandom } from '../tests/support/random.js';

export { seededRandom };

export const range = (length) => Array.from({ length }, (_, index) => index);

let count = 0;
export const freshName = () => `bench-${count++}`;

/** Runs a costly set-up once for all runs of a scenario. */
export function once(setUp) {
  let result;
  return () => (result ??= setUp());
}

export const mapValues = (object, fn) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, fn(value)]));

export function noise(size) {
  const bytes = new Uint8Array(size);
  for (let at = 0; at < size; at += 65536) crypto.getRandomValues(bytes.subarray(at, at + 65536));
  return bytes;
}

export async function inTurn(items, work) {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}

/** Resolves just after a frame is painted. */
export const nextFrame = () =>
  new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

export const megabyte = once(() => noise(1 << 20));

/** A stream of the same random megabyte, `length` times. */
export function megabytes(length) {
  return new ReadableStream({
    pull: (stream) => (length-- ? stream.enqueue(megabyte()) : stream.close()),
  });
}

export async function countBytes(stream) {
  let size = 0;
  for await (const chunk of stream) size += chunk.length;
  return size;
}

const WORDS =
  'the a file is kept on this device and every page of history loads fast café 天气'.split(' ');

/** About 250 bytes each, once stored. */
export function makeMessages(length) {
  const random = seededRandom(1);
  const text = () =>
    range(38)
      .map(() => WORDS[Math.floor(random() * WORDS.length)])
      .join(' ');
  return range(length).map((n) => ({ role: n % 2 ? 'assistant' : 'user', content: text() }));
}

/** Adds `length` messages to a conversation, 20,000 at a time. */
export async function fill(store, length, convId = 'c') {
  const batch = makeMessages(Math.min(length, 20_000));
  for (let added = 0; added < length; added += batch.length) await store.addMany(convId, batch);
}

/** A store that is filled once, with `length` messages in the conversation `c`. */
export const filledWith = (length, open) =>
  once(async () => {
    const store = await open(freshName());
    await fill(store, length);
    return store;
  });

/** Writes `length` files of `data`, a hundred to a directory and to a batch. */
export async function fillFiles(fs, length, data) {
  for (let start = 0; start < length; start += 100) {
    await fs.batch(range(100).map((n) => ({ op: 'write', path: `${start}/${n}`, data })));
  }
}
