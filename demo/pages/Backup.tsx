import {
  exportZip,
  FsError,
  importZip,
  mirror,
  useFileSystemAccess,
  versionedFs,
  zipNameEncodings,
  type Fs,
  type ImportZipResult,
  type NameEncodingChoice,
  type ZipOptions,
  type ZipProgress,
} from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';
import { useState } from 'react';
import { bringIntoView } from '../bringIntoView';
import { createJob, useJob } from '../jobs';
import { ZipNames } from '../ZipNames';
import { locale, t } from '../language';

interface BackupProps {
  fs: Fs | null;
  /** The storage under a vault. With it, the page offers a backup that stays encrypted. */
  encrypted?: Fs | null;
}

const CLASHES = {
  merge: {
    label: 'Keep both',
    options: {},
    effect:
      'Brings back what is missing, and merges chats. Where a file differs, yours stays, and the zip’s is put beside it.',
  },
  skip: {
    label: 'Keep mine',
    options: { skipExisting: true },
    effect: 'Brings back only the files and conversations that are missing.',
  },
  replace: {
    label: 'Replace mine',
    options: { overwrite: true },
    effect:
      'Files and conversations become what the zip holds. Unless this device syncs, their later messages are deleted for good.',
  },
} as const;

/** Reads the stream itself, since `Response.blob()` would hide why it failed. */
async function download(stream: ReadableStream<Uint8Array<ArrayBuffer>>, name: string) {
  const reader = stream.getReader();
  const parts: Blob[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    parts.push(new Blob([next.value]));
  }
  const href = URL.createObjectURL(new Blob(parts, { type: 'application/zip' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Words the failures that are particular to a backup. */
function explain(error: unknown): string | undefined {
  if (!(error instanceof FsError)) return undefined;
  if (error.code === 'LOCKED')
    return t(
      'It stopped part-way, because the storage was locked or given a passphrase. Start it again.',
    );
  if (/encrypted backup|backup is encrypted/.test(error.message))
    return t(
      'This backup is encrypted, so it needs storage that has no passphrase yet. Nothing was imported.',
    );
  if (error.message.includes('force: true'))
    return t(
      'Most of the chats in the earlier copy are not here any more, so it was left as it is. To make a new copy, choose another folder.',
    );
  if (error.message.includes('not a zip'))
    return t('This is not a zip, or it is damaged or incomplete. Get a new copy.');
  if (/zip it again/i.test(error.message))
    return t('This zip has a password or an unusual compression. Unpack it, and zip it again.');
}

const count = (files: number) =>
  t(
    new Intl.PluralRules(locale() ?? 'en').select(files) === 'one'
      ? '{count} file'
      : '{count} files',
    { count: files },
  );

function describe({ imported, skipped, copies = [] }: ImportZipResult): string {
  const done = imported
    ? t('Imported {files}.', { files: count(imported) })
    : t('Nothing was missing.');
  const left = skipped.length ? t('Left {files} unchanged.', { files: count(skipped.length) }) : '';
  const [first] = copies;
  const kept =
    first &&
    t('Kept both versions of {files}: see {name}', { files: count(copies.length), name: first });
  return [done, left, kept].filter(Boolean).join(' ');
}

/** Today, on the user's own calendar. */
function today(): string {
  const now = new Date();
  return new Date(+now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

const job = createJob<{
  progress?: Partial<ZipProgress>;
  outcome?: { text?: string; error?: unknown };
  /** A zip that waits for the user to choose the encoding of its names. */
  unclear?: { zip: File; choices: NameEncodingChoice[] };
}>({});

function run(work: (options: ZipOptions) => Promise<string | void>, ifCancelled: string) {
  return job.run(async (signal) => {
    job.set({ progress: {} });
    try {
      const text = await work({ signal, onProgress: (progress) => job.set({ progress }) });
      if (text) job.set({ outcome: { text } });
    } catch (error) {
      job.set({
        outcome: signal.aborted ? { text: ifCancelled } : { error },
      });
    }
  });
}

export function Backup({ fs, encrypted }: BackupProps) {
  const [clash, setClash] = useState<keyof typeof CLASHES>('merge');
  const { progress, outcome, unclear } = useJob(job).state;
  const errorText = useErrorText();
  const problem = !!outcome?.error && (explain(outcome.error) ?? errorText(outcome.error));
  const folder = useFileSystemAccess({ id: 'backup' });

  const save = (from: Fs, label: string) =>
    run(async (options) => {
      const name = `${label}-${today()}.zip`;
      let leftOut = '';
      const onLeftOut = (paths: string[]) =>
        (leftOut = t('It lacks {files} that could not be encrypted yet.', {
          files: count(paths.length),
        }));
      await download(exportZip(from, '/', { ...options, onLeftOut }), name);
      return `${t('Exported {name}.', { name })} ${leftOut}`.trim();
    }, t('Cancelled.'));

  const load = (into: Fs, zip: File, nameEncoding?: string) =>
    run(async (options) => {
      const choices = nameEncoding ? [] : await zipNameEncodings(zip);
      if (choices.length) return job.set({ unclear: { zip, choices } });
      const all = { ...options, ...CLASHES[clash].options, nameEncoding };
      // As on the Notes page, what a file held before it was replaced is kept as a version.
      return describe(await importZip(versionedFs(into), zip, '/', all));
    }, t('Cancelled. The files imported so far were kept.'));

  const copyChat = (from: Fs, to: Fs) =>
    run(async ({ signal }) => {
      if (!(await from.exists('chat'))) return t('There is no chat to copy yet.');
      const options = { path: 'chat', toPath: 'cubbyfs-backup/chat', deleteExtra: true, signal };
      const { copied, skipped, failed } = await mirror(from, to, options);
      const problems = failed.length
        ? t('{files} could not be copied.', { files: count(failed.length) })
        : '';
      return `${t('Copied {files}; {skipped} had not changed.', { files: count(copied), skipped })} ${problems}`.trim();
    }, t('Cancelled. Copy again to resume.'));

  const isOff = !fs || progress !== undefined;
  return (
    <section style={{ maxWidth: '40rem' }}>
      <h2>{t('Backup')}</h2>
      <h3>{t('Export')}</h3>
      <p>{t('All your files and chats in one zip, which anyone who has it can open.')}</p>
      <p style={{ display: 'flex', flexWrap: 'wrap', gap: '0.5rem' }}>
        <button disabled={isOff} onClick={() => fs && save(fs, 'cubbyfs')}>
          {t('Export a zip')}
        </button>
        {encrypted && (
          <button disabled={isOff} onClick={() => save(encrypted, 'cubbyfs-encrypted')}>
            {t('Export it still encrypted')}
          </button>
        )}
      </p>

      <h3>{t('Copy the chat to a folder')}</h3>
      <p>
        {t(
          'Makes {name} in that folder the same as your chat, replacing any earlier copy. It is not encrypted.',
          { name: 'cubbyfs-backup/chat' },
        )}
      </p>
      <p style={{ display: 'flex', flexWrap: 'wrap', gap: '0.5rem' }}>
        <button disabled={isOff || !folder.isSupported} onClick={() => folder.openDirectory()}>
          {t('Choose where')}
        </button>
        <button
          disabled={isOff || !folder.fs}
          onClick={() => fs && folder.fs && copyChat(fs, folder.fs)}
        >
          {t('Copy what changed')}
        </button>
        {folder.isSupported ? errorText(folder) : t('This browser cannot write to a folder.')}
      </p>

      <h3>{t('Import')}</h3>
      <p>{t('An encrypted backup needs storage that has no passphrase yet.')}</p>
      <p>
        <label>
          {t('If a file exists')}{' '}
          <select
            value={clash}
            disabled={isOff}
            onChange={(event) => setClash(event.target.value as typeof clash)}
          >
            {Object.entries(CLASHES).map(([value, { label }]) => (
              <option key={value} value={value}>
                {t(label)}
              </option>
            ))}
          </select>
        </label>
      </p>
      <p>{t(CLASHES[clash].effect)}</p>
      <p>
        <label>
          {t('Zip to import')}{' '}
          <input
            type="file"
            accept=".zip,application/zip"
            disabled={isOff}
            onChange={({ target }) => {
              const zip = target.files?.[0];
              // Otherwise picking the same file again would do nothing.
              target.value = '';
              if (!fs || !zip) return;
              if (clash !== 'replace' || confirm(`${t(CLASHES.replace.effect)} ${t('Go on?')}`))
                void load(fs, zip);
            }}
          />
        </label>
      </p>

      {fs && unclear && (
        <div ref={bringIntoView}>
          <ZipNames
            choices={unclear.choices}
            onChoose={(encoding) => void load(fs, unclear.zip, encoding)}
            onCancel={() => job.set({})}
          />
        </div>
      )}
      {progress && (
        <p style={{ overflowWrap: 'anywhere' }}>
          <progress aria-label={t('Progress')} value={progress.loaded} max={progress.total || 1} />{' '}
          <button onClick={() => job.cancel()}>{t('Cancel')}</button> {progress.path}
        </p>
      )}
      <p role="status">{outcome?.text}</p>
      {problem && (
        <p key={problem} ref={bringIntoView} role="alert" style={{ overflowWrap: 'anywhere' }}>
          {problem}
        </p>
      )}
    </section>
  );
}
