import { opfsFs } from 'cubbyfs/core';
import { countBytes, freshName, megabytes, once } from '../support.js';

const GIGABYTE = 1 << 30;

const stores = {
  async raw() {
    const root = await navigator.storage.getDirectory();
    const handle = await root.getFileHandle(freshName(), { create: true });
    return {
      write: async (stream) => stream.pipeTo(await handle.createWritable()),
      read: async () => (await handle.getFile()).stream(),
      size: async () => (await handle.getFile()).size,
      remove: () => root.removeEntry(handle.name),
    };
  },
  async cubbyfs() {
    const fs = opfsFs({ name: freshName() });
    await fs.mkdir('/');
    return {
      write: (stream) => fs.writeFile('big', stream),
      read: () => fs.readStream('big'),
      size: async () => (await fs.stat('big')).size,
      remove: () => fs.rm('big'),
    };
  },
};

const streamingIn = (open) => async () => {
  const store = await open();
  return {
    run: () => store.write(megabytes(1024)),
    check: async () => (await store.size().finally(store.remove)) === GIGABYTE,
  };
};

function streamingOut(open) {
  const filled = once(async () => {
    const store = await open();
    await store.write(megabytes(1024));
    return store;
  });
  return async () => {
    const store = await filled();
    return { run: async () => countBytes(await store.read()), check: (size) => size === GIGABYTE };
  };
}

const scenario = (id, title, streaming) => ({
  id,
  title,
  contenders: { cubbyfs: streaming(stores.cubbyfs), raw: streaming(stores.raw) },
  shows: ['ms', 'memoryMb'],
  rows: [{ against: 'raw' }, { figure: 'memoryMb' }],
});

export const opfsScenarios = [
  scenario('opfs-in', 'Stream 1 GB into OPFS', streamingIn),
  scenario('opfs-out', 'Stream 1 GB out of OPFS', streamingOut),
];
