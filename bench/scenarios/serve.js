import { indexedDbFs, opfsFs } from 'cubbyfs/core';
import { inTurn, megabyte, megabytes, once, range, seededRandom } from '../support.js';

const MEGABYTE = 1 << 20;

const FILL = {
  indexeddb: (name, body) => indexedDbFs({ name: 'serve' }).writeFile(name, body),
  opfs: (name, body) => opfsFs({ name: 'serve' }).writeFile(name, body),
  workbox: async (name, body) =>
    (await caches.open('serve')).put(`/workbox/${name}`, new Response(body)),
};

const install = once(async () => {
  const claimed = new Promise((resolve) => (navigator.serviceWorker.oncontrollerchange = resolve));
  await navigator.serviceWorker.register('/sw.js');
  await claimed;
});

function serving(store, sizeMb) {
  const filled = once(() => Promise.all([install(), FILL[store](`${sizeMb}`, megabytes(sizeMb))]));
  async function read(start) {
    const headers = { range: `bytes=${start}-${start + MEGABYTE - 1}` };
    const response = await fetch(`/${store}/${sizeMb}`, { headers });
    const bytes = new Uint8Array(await response.arrayBuffer());
    const isAt = (offset) => bytes[offset] === megabyte()[(start + offset) % MEGABYTE];
    return bytes.length === MEGABYTE && [0, 1, MEGABYTE - 1].every(isAt);
  }
  const random = seededRandom(7);
  return async () => {
    await filled();
    // Wakes the worker, which may have been stopped during a long set-up.
    await read(0);
    const starts = range(20).map(() => Math.floor(random() * (sizeMb - 1) * MEGABYTE));
    return { run: () => inTurn(starts, read), check: (results) => results.every(Boolean) };
  };
}

export const serveScenarios = [
  {
    id: 'serve-range',
    title: 'Fetch a 1 MB range through a service worker, 20 times',
    contenders: {
      'IndexedDB, 1 GB': serving('indexeddb', 1024),
      'IndexedDB, 10 MB': serving('indexeddb', 10),
      'OPFS, 1 GB': serving('opfs', 1024),
      'OPFS, 10 MB': serving('opfs', 10),
      'Workbox, 1 GB': serving('workbox', 1024),
    },
    rows: [
      { of: 'IndexedDB, 1 GB', against: 'IndexedDB, 10 MB' },
      { of: 'OPFS, 1 GB', against: 'OPFS, 10 MB' },
      { of: 'OPFS, 1 GB', against: 'Workbox, 1 GB' },
    ],
  },
];
