import { createChat, directoryFs, type Fs } from 'cubbyfs';
import { s3Fs } from 'cubbyfs/s3';
import { createSync, type Sync } from 'cubbyfs/sync';
import { SyncStatus } from 'cubbyfs/ui';
import { webdavFs } from 'cubbyfs/webdav';
import { useState } from 'react';
import { removeUntouchedSamples } from '../assistant/sampleNotes';

type Read = (field: string) => string;
interface Picker {
  showDirectoryPicker?(options: object): Promise<FileSystemDirectoryHandle>;
}

const REMOTES: Record<string, { fields: string[]; open(read: Read): Fs | Promise<Fs> }> = {
  Folder: {
    fields: [],
    async open() {
      const handle = await (window as Picker).showDirectoryPicker?.({
        id: 'sync',
        mode: 'readwrite',
      });
      if (!handle) throw new Error('This browser cannot open folders. Choose WebDAV or S3.');
      return directoryFs(handle);
    },
  },
  WebDAV: {
    fields: ['URL', 'User name', 'Password'],
    open: (read) =>
      webdavFs({
        url: read('URL'),
        credentials: { username: read('User name'), password: read('Password') },
      }),
  },
  S3: {
    fields: ['Endpoint', 'Bucket', 'Region', 'Access key', 'Secret key'],
    open: (read) =>
      s3Fs({
        endpoint: read('Endpoint'),
        bucket: read('Bucket'),
        region: read('Region') || undefined,
        prefix: 'cubbyfs-demo',
        credentials: { accessKeyId: read('Access key'), secretAccessKey: read('Secret key') },
      }),
  },
};

/** Syncs the demo's own chats and files while this page is open. Nothing that is typed here is stored. */
export function OwnRemote({ fs }: { fs: Fs }) {
  const [kind, setKind] = useState('Folder');
  const [connection, setConnection] = useState<{ fs: Fs; sync: Sync }>();
  const [error, setError] = useState('');

  async function connect(form: FormData) {
    const read: Read = (field) => String(form.get(field) ?? '');
    try {
      const remote = (await REMOTES[kind]?.open(read)) as Fs;
      const passphrase = read('Passphrase') || undefined;
      await removeUntouchedSamples(fs);
      setConnection({
        fs,
        sync: createSync({ remote, chat: createChat({ fs }), files: { fs }, passphrase }),
      });
      setError('');
    } catch (cause) {
      const { name, message } = cause as Error;
      if (message.includes('unencrypted: true'))
        setError(
          'Your data is encrypted here. Give a passphrase, so that it is on the remote too.',
        );
      else if (name !== 'AbortError') setError(message);
    }
  }

  const isConnected = connection?.fs === fs;
  return (
    <form
      className="demo-sync-form"
      onSubmit={(event) => (
        event.preventDefault(),
        void connect(new FormData(event.currentTarget))
      )}
    >
      <p>Syncs this demo’s chats and files while this page is open. A server must allow CORS.</p>
      <fieldset disabled={isConnected}>
        <label>
          Remote
          <select value={kind} onChange={(event) => setKind(event.target.value)}>
            {Object.keys(REMOTES).map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
        </label>
        {[...(REMOTES[kind]?.fields ?? []), 'Passphrase'].map((field) => (
          <label key={field}>
            {field === 'Passphrase' ? 'Passphrase, to encrypt' : field}
            <input
              name={field}
              type={/^(Pass|Secret)/.test(field) ? 'password' : 'text'}
              autoComplete="off"
            />
          </label>
        ))}
        <button>Connect</button>
      </fieldset>
      {error && <p role="alert">{error}</p>}
      {isConnected && (
        <>
          <SyncStatus sync={connection.sync} />
          <button type="button" onClick={() => setConnection(undefined)}>
            Disconnect
          </button>
        </>
      )}
    </form>
  );
}
