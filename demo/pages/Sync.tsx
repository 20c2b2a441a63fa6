import type { Fs, UseRemoteResult } from 'cubbyfs';
import { SyncSetup } from 'cubbyfs/ui';
import { useState } from 'react';
import { Settings } from '../Settings';
import { TwoDevices } from '../sync/TwoDevices';
import '../sync/sync.css';

export function Sync({ fs, remote }: { fs: Fs | null; remote: UseRemoteResult }) {
  const [isOwn, setIsOwn] = useState(true);
  return (
    <div className="demo-sync">
      <div className="demo-sync-row" role="group" aria-label="What to sync">
        <button aria-pressed={isOwn} onClick={() => setIsOwn(true)}>
          This device
        </button>
        <button aria-pressed={!isOwn} onClick={() => setIsOwn(false)}>
          Try two devices
        </button>
      </div>
      {isOwn ? (
        <>
          <p>Keep this demo’s chats, notes and settings the same on all your devices.</p>
          {fs ? <SyncSetup remote={remote} /> : <p>No storage is open.</p>}
          <h2>Settings</h2>
          <Settings fs={fs} />
        </>
      ) : (
        <TwoDevices />
      )}
    </div>
  );
}
