import {
  memoryFs,
  useChat,
  useVersionedFile,
  versionedFs,
  type Fs,
  type VersionedFs,
} from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { faultyFs } from 'cubbyfs/testing';
import { ChatView, SyncStatus } from 'cubbyfs/ui';
import { useEffect, useState } from 'react';
import { t } from '../language';
import { localResponder } from '../localResponder';

function Note({ fs }: { fs: VersionedFs }) {
  const { textareaRef, content, setContent } = useVersionedFile(fs, '/note.md');
  return (
    <textarea
      ref={textareaRef}
      aria-label={t('Note')}
      placeholder={t('A note. Edit it on both devices.')}
      dir="auto"
      rows={3}
      value={content ?? ''}
      onChange={({ target }) => setContent(target.value)}
    />
  );
}

function Device({ name, remote }: { name: string; remote: Fs }) {
  const [fs] = useState(memoryFs);
  const [notes] = useState(() => versionedFs(fs));
  const [link] = useState(() => faultyFs(remote));
  const [isOffline, setIsOffline] = useState(false);
  const chat = useChat({ fs, respond: localResponder, convId: 'shared' });
  const [sync] = useState(() =>
    createSync({ remote: link, chat, files: { fs: notes }, intervalMs: 2000 }),
  );

  useEffect(() => {
    const reconnect = isOffline ? link.inject({ code: 'NO_ACCESS', times: Infinity }) : undefined;
    // SyncStatus shows the outcome.
    sync.run().catch(() => {});
    return reconnect;
  }, [isOffline, link, sync]);

  return (
    <section className="demo-sync-device" aria-label={name}>
      <header className="demo-sync-row">
        <h2>{name}</h2>
        <label>
          <input
            type="checkbox"
            role="switch"
            checked={isOffline}
            onChange={(event) => setIsOffline(event.target.checked)}
          />
          {t('Offline')}
        </label>
      </header>
      <SyncStatus sync={sync} />
      <Note fs={notes} />
      <ChatView chat={chat} markdown labels={{ assistant: t('Local responder') }} />
    </section>
  );
}

/** Both devices and their remote are in this page's memory. */
export function TwoDevices() {
  const [remote] = useState(memoryFs);
  return (
    <>
      <p>
        {t(
          'Write on either device. Take one offline, change the note or a message on both, and reconnect.',
        )}
      </p>
      <div className="demo-sync-devices">
        <Device name={t('Laptop')} remote={remote} />
        <Device name={t('Phone')} remote={remote} />
      </div>
    </>
  );
}
