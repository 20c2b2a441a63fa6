import { EXPECTED } from '../fixtures/contents.js';
import { guardFormat } from '../fixtures/releases.js';
import { setUpApp } from '../support/app.js';
import { launch } from '../support/chromium.js';

const app = setUpApp({
  source: `import * as core from 'cubbyfs/core';
    import * as recents from './src/drivers/directory/recents.ts';
    import * as remembered from './src/sync/connection/remembered.ts';
    import * as contents from './tests/fixtures/contents.js';
    import * as raw from './tests/fixtures/rawStorage.js';
    Object.assign(window, core, recents, remembered, contents, raw);`,
});

async function inNewBrowser(work, argument) {
  const browser = await launch();
  try {
    return await (await browser.open(app.url)).evaluate(work, argument);
  } finally {
    await browser.close();
  }
}

for (const [name, factory] of [
  ['indexeddb', 'indexedDbFs'],
  ['opfs', 'opfsFs'],
]) {
  guardFormat(name, {
    record: () =>
      inNewBrowser(async (factory) => {
        await window.fillAll(window[factory]());
        return window.dumpOrigin();
      }, factory),
    open: (raw) =>
      inNewBrowser(
        async ([factory, raw]) => {
          await window.restoreOrigin(raw);
          return window.readAll(window[factory]());
        },
        [factory, raw],
      ),
    expected: EXPECTED,
  });
}

guardFormat('recents', {
  record: () =>
    inNewBrowser(async () => {
      const root = await navigator.storage.getDirectory();
      const handle = await root.getDirectoryHandle('Notes', { create: true });
      await window.changeRecents('', (old) => window.withRecent(old, handle));
      return window.dumpOrigin();
    }),
  open: (raw) =>
    inNewBrowser(async (raw) => {
      await window.restoreOrigin(raw);
      const recents = await window.loadRecents('');
      return recents.map(({ name, kind, isOpen, handle }) => [name, kind, isOpen, handle.name]);
    }, raw),
  expected: [['Notes', 'directory', true, 'Notes']],
});

const CONNECTION = {
  kind: 'webdav',
  login: { values: { password: 'pässword' } },
  passphrase: 'phrase',
  keys: { k: '00ff' },
};

// The browser's key cannot be exported, so the fixture holds the bytes that it was made from.
guardFormat('connection', {
  record: () =>
    inNewBrowser(async (connection) => {
      const importKey = crypto.subtle.importKey.bind(crypto.subtle);
      let keyBytes;
      crypto.subtle.importKey = (...args) => ((keyBytes = [...args[1]]), importKey(...args));
      await window.remember(window.indexedDbFs(), '/connection', connection);
      return { ...(await window.dumpOrigin()), keyBytes };
    }, CONNECTION),
  open: (raw) =>
    inNewBrowser(async (raw) => {
      const bytes = new Uint8Array(raw.keyBytes);
      const { stores } = raw.databases.find(({ name }) => name === 'cubbyfs:connections');
      stores.connections[1][0].key = await crypto.subtle.importKey('raw', bytes, 'HKDF', false, [
        'deriveKey',
      ]);
      await window.restoreOrigin(raw);
      const { id, ...connection } = await window.recall(window.indexedDbFs(), '/connection');
      return connection;
    }, raw),
  expected: CONNECTION,
});
