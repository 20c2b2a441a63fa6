// A chat that syncs, on IndexedDB. `connect` takes the remote's kind and options.
import { indexedDbFs, useChat } from 'cubbyfs';
import { s3Fs } from 'cubbyfs/s3';
import { createSync } from 'cubbyfs/sync';
import { ChatView, SyncStatus } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';
import { webdavFs } from 'cubbyfs/webdav';
import { StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { vaultsOver } from './vault.js';

const REMOTES = { s3: s3Fs, webdav: webdavFs, indexedDb: indexedDbFs };
window.listings = 0;

function App({ fs, remote, options }) {
  const chat = useChat({ fs, convId: 'c' });
  const [sync] = useState(() =>
    createSync({ remote, chat, files: { fs }, intervalMs: 500, ...options }),
  );
  return (
    <div ref={() => void Object.assign(window, { chat, sync })}>
      <SyncStatus sync={sync} />
      <ChatView chat={chat} style={{ height: 500 }} />
    </div>
  );
}

window.connect = async ([kind, remoteOptions, { isVault, ...options } = {}]) => {
  const fs = (window.fs = isVault ? (await vaultsOver(indexedDbFs()))[0] : indexedDbFs());
  const inner = (window.remote = REMOTES[kind](remoteOptions));
  const remote = { ...inner, readdir: (path) => (window.listings++, inner.readdir(path)) };
  createRoot(document.getElementById('root')).render(
    <StrictMode>
      <App fs={fs} remote={remote} options={{ unencrypted: isVault, ...options }} />
    </StrictMode>,
  );
};
