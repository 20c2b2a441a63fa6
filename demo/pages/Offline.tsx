import { useDownload, useFileUrl, type Download, type Fs } from 'cubbyfs';
import { useEffect, useState } from 'react';

const SOURCE = 'sample.webm';
const PATH = '/videos/sample.webm';

const ROW = { display: 'flex', flexWrap: 'wrap', alignItems: 'center', gap: '0.5rem' } as const;

const kilobytes = (bytes: number) => `${Math.round(bytes / 1000).toLocaleString()} kB`;

function describe({ status, loaded, total }: Download): string {
  const amount = kilobytes(loaded) + (total === undefined ? '' : ` of ${kilobytes(total)}`);
  return status === 'downloading' ? amount : `Stopped at ${amount}`;
}

export function Offline({ fs }: { fs: Fs | null }) {
  const { downloads, start, pause, cancel } = useDownload(fs);
  const video = useFileUrl(fs, PATH, { serve: true });
  const [failure, setFailure] = useState<string>();

  useEffect(() => {
    // Without a worker the video still plays, from a blob: URL, and the page says so.
    navigator.serviceWorker?.register('sw.js').catch(() => {});
  }, []);

  const current = downloads.find(({ path, status }) => path === PATH && status !== 'done');
  const isMissing = video.errorCode === 'NOT_FOUND';
  const reason =
    current?.errorCode === 'UNKNOWN'
      ? 'The video could not be fetched. Check your connection, then resume.'
      : current?.error;
  const error = reason ?? failure ?? (isMissing ? null : video.error);

  function remove() {
    setFailure(undefined);
    fs?.rm(PATH).catch(({ message }: Error) => setFailure(message));
  }

  return (
    <section style={{ maxWidth: '40rem' }}>
      <h2>Offline video</h2>
      <p>
        Download the video, then stop the server and keep this tab open: it still plays and seeks. A
        download that you pause, or cut short with a reload, resumes where it was.
      </p>
      {current && (
        <p style={ROW}>
          <progress
            aria-label="Download"
            style={{ flex: '1 1 10rem', accentColor: 'var(--cubby-accent)' }}
            value={current.total || current.status !== 'downloading' ? current.loaded : undefined}
            max={current.total || 1}
          />
          <span style={{ fontVariantNumeric: 'tabular-nums' }}>{describe(current)}</span>
          {current.status === 'downloading' ? (
            <button onClick={() => void pause(PATH)}>Pause</button>
          ) : (
            <button onClick={() => void start(SOURCE, PATH)}>Resume</button>
          )}
          <button onClick={() => void cancel(PATH)}>Cancel</button>
        </p>
      )}
      {!current && !video.url && (
        <button disabled={!isMissing} onClick={() => void start(SOURCE, PATH)}>
          Download the video
        </button>
      )}
      {error && <p role="alert">{error}</p>}
      {video.url && (
        <>
          <video
            aria-label="A test pattern that counts seconds"
            src={video.url}
            controls
            width="100%"
          />
          <p style={ROW}>
            <button onClick={remove}>Remove the video</button>
            <small>
              {video.url.startsWith('blob:')
                ? 'Playing from a blob: URL, since no service worker controls this page.'
                : 'A service worker reads it from your storage, a range at a time.'}
            </small>
          </p>
        </>
      )}
    </section>
  );
}
