import { useChat, useRemote, type Fs, type RemoteKind } from 'cubbyfs';
import { SyncSetup, type SyncSetupProps } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';

// An app passes, for example, remotes={[dropboxRemote({ clientId }), webdavRemote()]}.
export function SyncSettings({
  fs,
  remotes,
  ...props
}: { fs: Fs; remotes: RemoteKind[] } & Omit<SyncSetupProps, 'remote'>) {
  const chat = useChat({ fs });
  const remote = useRemote({ chat, remotes });
  return <SyncSetup remote={remote} {...props} />;
}
