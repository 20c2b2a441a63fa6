// Calls that plain JavaScript lets through. Each must be refused by name, and change nothing.
import * as cubbyfs from 'cubbyfs';
import { toDirectoryHandle, toNodeFs, shareFs } from 'cubbyfs/compat';
import { copyToFs } from 'cubbyfs/indexeddb-fs';
import { createFileCache, respondWithFile } from 'cubbyfs/sw';
import { faultyFs } from 'cubbyfs/testing';
import * as ui from 'cubbyfs/ui';
import { renderToString } from 'react-dom/server';
import { expect, test } from 'vitest';

const { createChat, encryptedFs, memoryFs, versionedFs } = cubbyfs;
const url = 'data:,x';

const refusal = (message) => ({
  code: 'INVALID_ARGUMENT',
  message: expect.stringMatching(message),
});
const outcomeOf = async (call) => {
  const result = await call();
  return result instanceof ReadableStream ? result.getReader().read() : result;
};

function render(hook) {
  const Component = () => void hook();
  return renderToString(<Component />);
}

const takesFs = {
  cancelDownload: (fs) => cubbyfs.cancelDownload(fs, 'a'),
  copyToFs: (fs) => copyToFs(fs),
  createChat: (fs) => createChat({ fs }),
  createFileCache: (fs) => createFileCache({ fs }),
  download: (fs) => cubbyfs.download(fs, url, 'a'),
  encryptedFs,
  exportZip: (fs) => cubbyfs.exportZip(fs),
  faultyFs,
  importZip: (fs) => cubbyfs.importZip(fs, new Blob()),
  listDownloads: cubbyfs.listDownloads,
  'mirror from': (fs) => cubbyfs.mirror(fs, memoryFs()),
  'mirror to': (fs) => cubbyfs.mirror(memoryFs(), fs),
  respondWithFile: (fs) => respondWithFile(fs, 'a', new Request(url)),
  shareFs,
  toDirectoryHandle,
  toNodeFs,
  versionedFs,
  useChat: (fs) => render(() => cubbyfs.useChat({ fs })),
  useDirectory: (fs) => render(() => cubbyfs.useDirectory(fs, '/')),
  useDownload: (fs) => render(() => cubbyfs.useDownload(fs)),
  useFile: (fs) => render(() => cubbyfs.useFile(fs, 'a')),
  useJson: (fs) => render(() => cubbyfs.useJson(fs, 'a', 0)),
  zustandStorage: (fs) => cubbyfs.zustandStorage(fs),
  useFileCache: (fs) => render(() => cubbyfs.useFileCache({ fs })),
  useFileUrl: (fs) => render(() => cubbyfs.useFileUrl(fs, 'a')),
  useVault: (fs) => render(() => cubbyfs.useVault(fs)),
  useVersionedFile: (fs) => render(() => cubbyfs.useVersionedFile(fs, 'a')),
  FileBrowser: (fs) => renderToString(<ui.FileBrowser fs={fs} />),
  FileTree: (fs) => renderToString(<ui.FileTree fs={fs} />),
};

test.each(Object.entries(takesFs))("%s refuses a hook's result in place of its fs", (_, call) =>
  expect(outcomeOf(() => call({ fs: memoryFs(), status: 'ready' }))).rejects.toMatchObject(
    refusal(/must be .*Fs/),
  ),
);

const takesOptions = {
  appendFile: (fs, options) => fs.appendFile('a', 'x', options),
  copy: (fs, options) => fs.copy('a', 'b', options),
  readFile: (fs, options) => fs.readFile('a', options),
  readStream: (fs, options) => fs.readStream('a', options),
  rename: (fs, options) => fs.rename('a', 'b', options),
  rm: (fs, options) => fs.rm('a', options),
  writeFile: (fs, options) => fs.writeFile('a', 'x', options),
  writeJson: (fs, options) => fs.writeJson('a', 1, options),
  copyToFs,
  createChatStore: (fs, options) => cubbyfs.createChatStore(createChat({ fs }), options),
  createFileCache: (_, options) => createFileCache(options),
  directoryFs: (fs, options) => cubbyfs.directoryFs(toDirectoryHandle(fs), options),
  download: (fs, options) => cubbyfs.download(fs, url, 'a', options),
  exportChats: (fs, options) => cubbyfs.exportChats(createChat({ fs }), options),
  exportZip: (fs, options) => cubbyfs.exportZip(fs, '/', options),
  faultyFs,
  importChats: (fs, options) => cubbyfs.importChats(createChat({ fs }), new Blob(['[]']), options),
  importZip: (fs, options) => cubbyfs.importZip(fs, new Blob(), '/', options),
  indexedDbFs: (_, options) => cubbyfs.indexedDbFs(options),
  mirror: (fs, options) => cubbyfs.mirror(memoryFs(), fs, options),
  opfsFs: (_, options) => cubbyfs.opfsFs(options),
  respondWithFile: (fs, options) => respondWithFile(fs, 'a', new Request(url), options),
  toDirectoryHandle,
  versionedFs,
  useChat: (_, options) => render(() => cubbyfs.useChat(options)),
  useFile: (fs, options) => render(() => cubbyfs.useFile(fs, 'a', options)),
  useFileCache: (_, options) => render(() => cubbyfs.useFileCache(options)),
  useFileSystemAccess: (_, options) => render(() => cubbyfs.useFileSystemAccess(options)),
  useFileUrl: (fs, options) => render(() => cubbyfs.useFileUrl(fs, 'a', options)),
  useIndexedDbFs: (_, options) => render(() => cubbyfs.useIndexedDbFs(options)),
  useOpfs: (_, options) => render(() => cubbyfs.useOpfs(options)),
  useVersionedFile: (fs, options) =>
    render(() => cubbyfs.useVersionedFile(versionedFs(fs), 'a', options)),
};

async function expectRefused(call, message) {
  const fs = memoryFs();
  await fs.writeFile('a', 'kept');
  await expect(outcomeOf(() => call(fs))).rejects.toMatchObject(refusal(message));
  expect([(await fs.readdir('/')).length, await fs.readText('a')]).toEqual([1, 'kept']);
}

test.each(Object.entries(takesOptions))('%s refuses options that are no object', (_, call) =>
  expectRefused((fs) => call(fs, 'utf8'), /must be an object, but is "utf8"/),
);

test.each([
  ['writeFile', 'flag', 'a'],
  ['writeFile', 'encoding', 'base64'],
  // Text such as this is truthy, and would turn on what deletes, replaces or runs script.
  ['writeFile', 'overwrite', 'false'],
  ['rename', 'overwrite', 'false'],
  ['copy', 'overwrite', 'false'],
  ['rm', 'recursive', 'false'],
  ['rm', 'force', 'false'],
  ['mirror', 'deleteExtra', 'false'],
  ['respondWithFile', 'allowScripts', 'false'],
  ['createFileCache', 'allowScripts', 'false'],
  ['useFileUrl', 'allowScripts', 'false'],
])('%s refuses the option %s with the value %j', (name, option, value) =>
  expectRefused((fs) => takesOptions[name](fs, { [option]: value }), `${option} must be`),
);

test.each(['ChatView', 'Composer', 'ConversationList', 'MessageList'])(
  '%s says which chat it needs',
  async (name) => {
    const Component = ui[name];
    for (const chat of [undefined, createChat({ fs: memoryFs() }), { store: {} }]) {
      await expect(
        outcomeOf(() => renderToString(<Component chat={chat} />)),
      ).rejects.toMatchObject(refusal(/^chat must be what useChat from 'cubbyfs' gives/));
    }
  },
);
