import { useChat, type Fs } from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { SyncStatus, type SyncStatusProps } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';
import { useState } from 'react';

export function SyncedChat({
  fs,
  remote,
  ...props
}: { fs: Fs; remote: Fs } & Omit<SyncStatusProps, 'sync'>) {
  const chat = useChat({ fs });
  const [sync] = useState(() => createSync({ remote, chat }));
  return <SyncStatus sync={sync} {...props} />;
}
