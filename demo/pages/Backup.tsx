import {
  exportZip,
  FsError,
  importZip,
  mirror,
  useFileSystemAccess,
  versionedFs,
  type Fs,
  type ZipOptions,
  type ZipProgress,
} from 'cubbyfs';
import { useState } from 'react';
import { createJob, useJob } from '../jobs';

interface BackupProps {
  fs: Fs | null;
  /** The storage under a vault. With it, the page offers a backup that stays encrypted. */
  encrypted?: Fs | null;
}

const CLASHES = {
  stop: { label: 'Import nothing', options: {} },
  skip: { label: 'Keep mine', options: { skipExisting: true } },
  replace: { label: 'Replace mine', options: { overwrite: true } },
};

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

function explain(error: unknown): string {
  if (!(error instanceof FsError)) return String(error);
  if (error.code === 'LOCKED')
    return 'It stopped part-way, because the storage was locked or given a passphrase. Start it again.';
  if (error.message.includes('encrypted backup'))
    return 'This backup is encrypted, so it needs storage that has no passphrase yet. Nothing was imported.';
  const isClash = error.code === 'ALREADY_EXISTS' && error.message.includes('skipExisting');
  return isClash
    ? `${error.path} exists already, so nothing was imported. Choose to keep or replace your files.`
    : error.message;
}

/** On a phone, the end of this page is below the screen. */
const bringIntoView = (element: HTMLElement | null) =>
  element?.scrollIntoView({ block: 'nearest' });

const count = (files: number) => `${files} ${files === 1 ? 'file' : 'files'}`;

/** Today, on the user's own calendar. */
function today(): string {
  const now = new Date();
  return new Date(+now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

const job = createJob<{
  progress?: Partial<ZipProgress>;
  outcome?: { text: string; isError?: boolean };
}>({});

function run(work: (options: ZipOptions) => Promise<string>, ifCancelled: string) {
  return job.run(async (signal) => {
    job.set({ progress: {} });
    try {
      const text = await work({ signal, onProgress: (progress) => job.set({ progress }) });
      job.set({ outcome: { text } });
    } catch (error) {
      job.set({
        outcome: signal.aborted ? { text: ifCancelled } : { text: explain(error), isError: true },
      });
    }
  });
}

export function Backup({ fs, encrypted }: BackupProps) {
  const [clash, setClash] = useState<keyof typeof CLASHES>('stop');
  const { progress, outcome } = useJob(job).state;
  const folder = useFileSystemAccess({ id: 'backup' });

  const save = (from: Fs, label: string) =>
    run(async (options) => {
      const name = `${label}-${today()}.zip`;
      let leftOut = '';
      const onLeftOut = (paths: string[]) =>
        (leftOut = ` It lacks what is not encrypted yet: ${paths.join(', ')}.`);
      await download(exportZip(from, '/', { ...options, onLeftOut }), name);
      return `Exported ${name}.${leftOut}`;
    }, 'Cancelled.');

  const load = (into: Fs, zip: File) =>
    run(async (options) => {
      // As on the Notes page, what a file held before it was replaced is kept as a version.
      const { imported, skipped } = await importZip(versionedFs(into), zip, '/', {
        ...options,
        ...CLASHES[clash].options,
      });
      return `Imported ${count(imported)}${skipped.length ? `, and skipped ${skipped.length}` : ''}.`;
    }, 'Cancelled. The files imported so far were kept.');

  const copyChat = (from: Fs, to: Fs) =>
    run(async ({ signal }) => {
      if (!(await from.exists('chat'))) return 'There is no chat to copy yet.';
      const options = { path: 'chat', toPath: 'cubbyfs-backup/chat', deleteExtra: true, signal };
      const { copied, skipped, failed } = await mirror(from, to, options);
      const problems = failed.map(({ reason }) => ` ${reason}`).join('');
      return `Copied ${count(copied)}; ${skipped} had not changed.${problems}`;
    }, 'Cancelled. Copy again to resume.');

  const isOff = !fs || progress !== undefined;
  return (
    <section style={{ maxWidth: '40rem' }}>
      <h2>Backup</h2>
      <h3>Export</h3>
      <p>All your files and chats in one zip, which anyone who has it can open.</p>
      <p style={{ display: 'flex', flexWrap: 'wrap', gap: '0.5rem' }}>
        <button disabled={isOff} onClick={() => fs && save(fs, 'cubbyfs')}>
          Export a zip
        </button>
        {encrypted && (
          <button disabled={isOff} onClick={() => save(encrypted, 'cubbyfs-encrypted')}>
            Export it still encrypted
          </button>
        )}
      </p>

      <h3>Copy the chat to a folder</h3>
      <p>
        Makes <code>cubbyfs-backup/chat</code> in that folder the same as your chat, replacing any
        earlier copy. It is not encrypted.
      </p>
      <p style={{ display: 'flex', flexWrap: 'wrap', gap: '0.5rem' }}>
        <button disabled={isOff || !folder.isSupported} onClick={() => folder.openDirectory()}>
          Choose where
        </button>
        <button
          disabled={isOff || !folder.fs}
          onClick={() => fs && folder.fs && copyChat(fs, folder.fs)}
        >
          Copy what changed
        </button>
        {folder.isSupported ? folder.error : 'This browser cannot write to a folder.'}
      </p>

      <h3>Import</h3>
      <p>An encrypted backup needs storage that has no passphrase yet.</p>
      <p>
        <label>
          If a file exists{' '}
          <select
            value={clash}
            disabled={isOff}
            onChange={(event) => setClash(event.target.value as typeof clash)}
          >
            {Object.entries(CLASHES).map(([value, { label }]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </select>
        </label>
      </p>
      <p>
        <label>
          Zip to import{' '}
          <input
            type="file"
            accept=".zip,application/zip"
            disabled={isOff}
            onChange={({ target }) => {
              const zip = target.files?.[0];
              // Otherwise picking the same file again would do nothing.
              target.value = '';
              if (fs && zip) void load(fs, zip);
            }}
          />
        </label>
      </p>

      {progress && (
        <p style={{ overflowWrap: 'anywhere' }}>
          <progress aria-label="Progress" value={progress.loaded} max={progress.total || 1} />{' '}
          <button onClick={() => job.cancel()}>Cancel</button> {progress.path}
        </p>
      )}
      <p role="status">{!outcome?.isError && outcome?.text}</p>
      {outcome?.isError && (
        <p key={outcome.text} ref={bringIntoView} role="alert" style={{ overflowWrap: 'anywhere' }}>
          {outcome.text}
        </p>
      )}
    </section>
  );
}
