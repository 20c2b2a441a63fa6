// Each adapter opens the named store and gives { write, read }, and `flush` if it saves lazily.
import LightningFs from '@isomorphic-git/lightning-fs';
import { fs as zenfs, resolveMountConfig } from '@zenfs/core';
import { IndexedDB } from '@zenfs/dom';
import { indexedDbFs } from 'cubbyfs/core';
import Dexie from 'dexie';
import { openDB, unwrap } from 'idb';
import { createFs } from 'indexeddb-fs';
import * as opfsTools from 'opfs-tools';

const rawStore = async (name) => {
  const db = unwrap(await openDB(name, 1, { upgrade: (made) => made.createObjectStore('files') }));
  return {
    write: (path, data) =>
      new Promise((resolve, reject) => {
        const tx = db.transaction('files', 'readwrite', { durability: 'relaxed' });
        tx.objectStore('files').put(data, path);
        tx.commit();
        tx.oncomplete = resolve;
        tx.onabort = reject;
      }),
    read: (path) =>
      new Promise((resolve, reject) => {
        const request = db.transaction('files').objectStore('files').get(path);
        request.onsuccess = () => resolve(request.result);
        request.onerror = reject;
      }),
  };
};

export const fileStores = {
  async cubbyfs(name) {
    const fs = indexedDbFs({ name });
    await fs.exists('warm');
    return { write: fs.writeFile, read: fs.readFile };
  },

  raw: rawStore,

  async Dexie(name) {
    const db = new Dexie(name, { chromeTransactionDurability: 'relaxed' });
    db.version(1).stores({ files: '' });
    await db.open();
    return { write: (path, data) => db.files.put(data, path), read: (path) => db.files.get(path) };
  },

  async 'indexeddb-fs'(name) {
    const fs = createFs({ databaseName: name });
    await fs.exists('warm');
    return { write: fs.writeFile, read: fs.readFile };
  },

  async 'lightning-fs'(name) {
    const fs = new LightningFs(name).promises;
    await fs.readdir('/');
    return {
      write: (path, data) => fs.writeFile(`/${path}`, data),
      read: (path) => fs.readFile(`/${path}`),
      flush: () => fs.flush(),
    };
  },

  async ZenFS(name) {
    zenfs.mount(`/${name}`, await resolveMountConfig({ backend: IndexedDB, storeName: name }));
    return {
      write: (path, data) => zenfs.promises.writeFile(`/${name}/${path}`, data),
      read: (path) => zenfs.promises.readFile(`/${name}/${path}`),
    };
  },

  async 'opfs-tools'(name) {
    await opfsTools.dir(`/${name}`).create();
    return {
      // It transfers the buffer to its worker.
      write: (path, data) => opfsTools.write(`/${name}/${path}`, data.slice()),
      read: async (path) => new Uint8Array(await opfsTools.file(`/${name}/${path}`).arrayBuffer()),
    };
  },
};

export const FILE_SYSTEM_PEERS = ['indexeddb-fs', 'lightning-fs', 'ZenFS', 'opfs-tools'];
