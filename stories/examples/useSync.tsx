import { useSync, type Fs } from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { useMemo } from 'react';

export function SyncedNotes({ fs, remote }: { fs: Fs; remote: Fs }) {
  const sync = useMemo(() => createSync({ remote, files: { fs } }), [remote, fs]);
  const { status, pending, error } = useSync(sync);
  return (
    <div>
      <button onClick={() => void fs.writeFile(`/note-${Date.now()}.txt`, 'Hello')}>
        Add a note
      </button>
      <p role="status">
        {status}, {pending} waiting
      </p>
      {error && <p role="alert">{error}</p>}
    </div>
  );
}
