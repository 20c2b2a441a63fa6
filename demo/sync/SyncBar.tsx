import { useSync, type UseRemoteResult } from 'cubbyfs';
import { useEffect, useState } from 'react';
import { t } from '../language';
import type { Text } from '../languages/de';

const ROUND = {
  idle: 'Synced',
  syncing: 'Syncing…',
  waiting: 'Not everything has arrived',
  offline: 'Offline',
  paused: 'Sync is paused',
  error: 'Sync failed',
} as const;
const STOPPED: Partial<Record<UseRemoteResult['status'], Text>> = {
  'needs-passphrase': 'Finish setting up sync',
  'needs-sign-in': 'Sync has stopped. Sign in again',
  error: 'Sync has stopped',
};

/** One line under every page, which leads to the Sync page. It is absent until there is a remote. */
export function SyncBar({ remote }: { remote: UseRemoteResult }) {
  const { status, lastSyncedAt, conflicts } = useSync(remote.sync);
  const [conflictCount, setConflictCount] = useState(0);
  useEffect(() => {
    // Storage that cannot be read fails the round too, and that is shown.
    conflicts().then(
      (found) => setConflictCount(found.length),
      () => {},
    );
  }, [conflicts, lastSyncedAt]);

  if (!remote.kind) return null;
  const { name } = remote.kind;
  const stopped = STOPPED[remote.status];
  const round = status === 'idle' && lastSyncedAt === null ? t('Not synced yet') : t(ROUND[status]);
  const needsUser = stopped || conflictCount || status === 'error' || status === 'paused';
  return (
    <footer className="demo-sync-bar" data-needs-user={needsUser ? '' : undefined}>
      <a href="#sync">
        {name === 'Shared folder' ? t(name) : name}: {stopped ? t(stopped) : round}
        {conflictCount > 0 && ` · ${t('Conflicts: {count}', { count: conflictCount })}`}
      </a>
    </footer>
  );
}
