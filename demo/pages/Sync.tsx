import type { Fs } from 'cubbyfs';
import { useState } from 'react';
import { OwnRemote } from '../sync/OwnRemote';
import { TwoDevices } from '../sync/TwoDevices';
import '../sync/sync.css';

export function Sync({ fs }: { fs: Fs | null }) {
  const [isOwn, setIsOwn] = useState(false);
  return (
    <div className="demo-sync">
      <div className="demo-sync-row" role="group" aria-label="What to sync">
        <button aria-pressed={!isOwn} onClick={() => setIsOwn(false)}>
          Two devices
        </button>
        <button aria-pressed={isOwn} onClick={() => setIsOwn(true)}>
          Your own storage
        </button>
      </div>
      {isOwn ? fs && <OwnRemote fs={fs} /> : <TwoDevices />}
    </div>
  );
}
