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
import { useState } from 'react';
import { bringIntoView } from '../bringIntoView';
import { createJob, useJob } from '../jobs';
import { ZipNames } from '../ZipNames';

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
  if (/encrypted backup|backup is encrypted/.test(error.message))
    return 'This backup is encrypted, so it needs storage that has no passphrase yet. Nothing was imported.';
  if (error.message.includes('force: true'))
    return 'Most of the chats in the earlier copy are not here any more, so it was left as it is. To make a new copy, choose another folder.';
  return error.message;
}

const count = (files: number) => `${files} ${files === 1 ? 'file' : 'files'}`;

function describe({ imported, skipped, copies = [] }: ImportZipResult): string {
  const done = imported ? `Imported ${count(imported)}.` : 'Nothing was missing.';
  const left = skipped.length ? ` Left ${count(skipped.length)} unchanged.` : '';
  const [first] = copies;
  return `${done}${left}${first ? ` Kept both versions of ${count(copies.length)}: see ${first}` : ''}`;
}

/** Today, on the user's own calendar. */
function today(): string {
  const now = new Date();
  return new Date(+now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

const job = createJob<{
  progress?: Partial<ZipProgress>;
  outcome?: { text: string; isError?: boolean };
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
        outcome: signal.aborted ? { text: ifCancelled } : { text: explain(error), isError: true },
      });
    }
  });
}

export function Backup({ fs, encrypted }: BackupProps) {
  const [clash, setClash] = useState<keyof typeof CLASHES>('merge');
  const { progress, outcome, unclear } = useJob(job).state;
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

  const load = (into: Fs, zip: File, nameEncoding?: string) =>
    run(async (options) => {
      const choices = nameEncoding ? [] : await zipNameEncodings(zip);
      if (choices.length) return job.set({ unclear: { zip, choices } });
      const all = { ...options, ...CLASHES[clash].options, nameEncoding };
      // As on the Notes page, what a file held before it was replaced is kept as a version.
      return describe(await importZip(versionedFs(into), zip, '/', all));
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
      <p>{CLASHES[clash].effect}</p>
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
              if (!fs || !zip) return;
              if (clash !== 'replace' || confirm(`${CLASHES.replace.effect} Go on?`))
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
