import { useChat, type Fs } from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { SyncStatus } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';
import { useState } from 'react';

export function SyncedChat({ fs, remote }: { fs: Fs; remote: Fs }) {
  const chat = useChat({ fs });
  const [sync] = useState(() => createSync({ remote, chat }));
  return <SyncStatus sync={sync} style={{ padding: 20 }} />;
}
