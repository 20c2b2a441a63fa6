import { useDownload, useFileUrl, type Download, type Fs } from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';
import { useEffect, useState } from 'react';
import { locale, t } from '../language';

const SOURCE = 'sample.webm';
const PATH = '/videos/sample.webm';

const ROW = { display: 'flex', flexWrap: 'wrap', alignItems: 'center', gap: '0.5rem' } as const;

const kilobytes = (bytes: number) =>
  Math.round(bytes / 1000).toLocaleString(locale(), { style: 'unit', unit: 'kilobyte' });

function describe({ status, loaded, total }: Download): string {
  const amount =
    total === undefined
      ? kilobytes(loaded)
      : t('{loaded} of {total}', { loaded: kilobytes(loaded), total: kilobytes(total) });
  return status === 'downloading' ? amount : t('Stopped at {amount}', { amount });
}

export function Offline({ fs }: { fs: Fs | null }) {
  const { downloads, start, pause, cancel } = useDownload(fs);
  const video = useFileUrl(fs, PATH, { serve: true });
  const errorText = useErrorText();
  const [failure, setFailure] = useState<unknown>();

  useEffect(() => {
    // Without a worker the video still plays, from a blob: URL, and the page says so.
    navigator.serviceWorker?.register('sw.js').catch(() => {});
  }, []);

  const current = downloads.find(({ path, status }) => path === PATH && status !== 'done');
  const isMissing = video.errorCode === 'NOT_FOUND';
  const reason =
    current?.errorCode === 'UNKNOWN'
      ? t('The video could not be fetched. Check your connection, then resume.')
      : errorText(current);
  const error = reason || errorText(failure) || (!isMissing && errorText(video));

  function remove() {
    setFailure(undefined);
    fs?.rm(PATH).catch(setFailure);
  }

  return (
    <section style={{ maxWidth: '40rem' }}>
      <h2>{t('Offline video')}</h2>
      <p>
        {t(
          'Download the video, then stop the server and keep this tab open: it still plays and seeks. A download that you pause, or cut short with a reload, resumes where it was.',
        )}
      </p>
      {current && (
        <p style={ROW}>
          <progress
            aria-label={t('Download')}
            style={{ flex: '1 1 10rem', accentColor: 'var(--cubby-accent)' }}
            value={current.total || current.status !== 'downloading' ? current.loaded : undefined}
            max={current.total || 1}
          />
          <span style={{ fontVariantNumeric: 'tabular-nums' }}>{describe(current)}</span>
          {current.status === 'downloading' ? (
            <button onClick={() => void pause(PATH)}>{t('Pause')}</button>
          ) : (
            <button onClick={() => void start(SOURCE, PATH)}>{t('Resume')}</button>
          )}
          <button onClick={() => void cancel(PATH)}>{t('Cancel')}</button>
        </p>
      )}
      {!current && !video.url && (
        <button disabled={!isMissing} onClick={() => void start(SOURCE, PATH)}>
          {t('Download the video')}
        </button>
      )}
      {error && <p role="alert">{error}</p>}
      {video.url && (
        <>
          <video
            aria-label={t('A test pattern that counts seconds')}
            src={video.url}
            controls
            width="100%"
          />
          <p style={ROW}>
            <button onClick={remove}>{t('Remove the video')}</button>
            <small>
              {video.url.startsWith('blob:')
                ? t('Playing from a blob: URL, since no service worker controls this page.')
                : t('A service worker reads it from your storage, a range at a time.')}
            </small>
          </p>
        </>
      )}
      <h2>{t('Offline sound')}</h2>
      <p>
        {t(
          'This needs no download. Once you have played it, the file cache serves it at its usual address.',
        )}
      </p>
      <audio aria-label={t('Offline sound')} src="media/chime.wav" preload="none" controls />
    </section>
  );
}
