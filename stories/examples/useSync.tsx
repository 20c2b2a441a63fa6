import { useSync, type Fs } from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { useMemo } from 'react';

export function SyncedNotes({ fs, remote, path }: { fs: Fs; remote: Fs; path: string }) {
  const sync = useMemo(() => createSync({ remote, files: { fs, path } }), [remote, fs, path]);
  const { status, pending, error } = useSync(sync);
  const addNote = () => void fs.writeFile(`${path}/${Date.now()}.txt`, 'Hello');
  return (
    <div>
      <button onClick={addNote}>Add a note to {path}</button>
      <p role="status">
        {status}, {pending} waiting
      </p>
      {error && <p role="alert">{error}</p>}
    </div>
  );
}
