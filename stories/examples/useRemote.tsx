import { useRemote, type Fs, type RemoteKind } from 'cubbyfs';

export function SyncSwitch({ fs, kind, path }: { fs: Fs; kind: RemoteKind; path: string }) {
  const { status, error, connect, finish, disconnect } = useRemote({
    files: { fs, path },
    remotes: [kind],
  });
  return (
    <>
      <p>
        Status of {path}: {status}
      </p>
      {status === 'disconnected' && <button onClick={() => connect(kind.id)}>Connect</button>}
      {status === 'needs-passphrase' && (
        <button onClick={() => finish(null)}>Sync without encryption</button>
      )}
      {status === 'connected' && <button onClick={disconnect}>Disconnect</button>}
      {error && <p role="alert">{error}</p>}
    </>
  );
}
