// Imports every entry point in Node, renders on the server, and prints what came of it.
import {
  useChat,
  useDirectory,
  useFile,
  useFileSystemAccess,
  useIndexedDbFs,
  useOpfs,
} from 'cubbyfs';
import { createChat, memoryFs } from 'cubbyfs/core';
import manifest from 'cubbyfs/package.json' with { type: 'json' };
import { ChatView, FileBrowser, StorageMeter } from 'cubbyfs/ui';
import { createElement as h, version } from 'react';
import { renderToString } from 'react-dom/server';

for (const entry of Object.keys(manifest.exports)) {
  // That entry needs its optional peer, which this app has not installed.
  if (entry === './assistant-ui') continue;
  if (!/\.(css|json)$/.test(entry)) await import(`cubbyfs${entry.slice(1)}`);
}
console.error = (...problem) => {
  throw new Error(problem.join(' '));
};

function App() {
  const { fs } = useIndexedDbFs();
  useOpfs();
  useFileSystemAccess();
  useFile(fs, 'a');
  useDirectory(fs, '/');
  return h('div', null, h(ChatView, { chat: useChat() }), h(FileBrowser, { fs }), h(StorageMeter));
}

const { id } = await createChat({ fs: memoryFs() }).addMessage({ convId: 'c', message: {} });
const hasLog = renderToString(h(App)).includes('role="log"');
console.log(JSON.stringify({ react: parseInt(version), id, hasLog }));
