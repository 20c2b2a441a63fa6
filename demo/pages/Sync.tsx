import type { Fs, UseRemoteResult } from 'cubbyfs';
import { SyncSetup } from 'cubbyfs/ui';
import { useState } from 'react';
import { Settings } from '../Settings';
import { t } from '../language';
import { TwoDevices } from '../sync/TwoDevices';
import '../sync/sync.css';

export function Sync({ fs, remote }: { fs: Fs | null; remote: UseRemoteResult }) {
  const [isOwn, setIsOwn] = useState(true);
  return (
    <div className="demo-sync">
      <div className="demo-sync-row" role="group" aria-label={t('What to sync')}>
        <button aria-pressed={isOwn} onClick={() => setIsOwn(true)}>
          {t('This device')}
        </button>
        <button aria-pressed={!isOwn} onClick={() => setIsOwn(false)}>
          {t('Try two devices')}
        </button>
      </div>
      {isOwn ? (
        <>
          <p>{t('Keep this demo’s chats, notes and settings the same on all your devices.')}</p>
          {fs ? <SyncSetup remote={remote} /> : <p>{t('No storage is open.')}</p>}
          <h2>{t('Settings')}</h2>
          <Settings fs={fs} />
        </>
      ) : (
        <TwoDevices />
      )}
    </div>
  );
}
