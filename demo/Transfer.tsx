import { exportChats, FsError, importChats, type Chat, type ExportChatsOptions } from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';
import { useRef, type DragEvent, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { createJob, useJob } from './jobs';
import { t } from './language';

const FORMATS = {
  json: { extension: 'json', keeps: 'Whole: every branch, part and attachment' },
  jsonl: { extension: 'jsonl', keeps: 'Not whole: the open branches, in OpenAI’s format' },
  markdown: { extension: 'md', keeps: 'Not whole: the open branches, for reading' },
} as const;
type Format = NonNullable<ExportChatsOptions['format']>;

const job = createJob<{ note: string; failed?: { title: string }[] }>({
  note: '',
});
const setNote = (note: string) => job.set({ note });

async function filesIn(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile)
    return [await new Promise<File>((...settle) => (entry as FileSystemFileEntry).file(...settle))];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: File[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((...settle) =>
      reader.readEntries(...settle),
    );
    if (!batch.length) return files;
    for (const each of batch) files.push(...(await filesIn(each)));
  }
}

async function droppedFiles({ items, files }: DataTransfer): Promise<File[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return [...files];
  return (await Promise.all(entries.map(filesIn))).flat();
}

/** An export is a zip, a folder or JSON. Any other file is left to the chat, which attaches it. */
const isExport = ({ items, files }: DataTransfer) =>
  [...items].some((item) => item.webkitGetAsEntry()?.isDirectory) ||
  [...files].some(({ name }) => /\.(zip|jsonl?)$/i.test(name));

/** A page that takes dropped exports, and puts import and export controls in the menu. */
export function Transfer({
  chat,
  disabled,
  children,
  menu,
  controls,
}: {
  chat: Chat;
  disabled: boolean;
  children: ReactNode;
  menu: HTMLElement | null;
  /** More controls, after these. */
  controls: ReactNode;
}) {
  const errorText = useErrorText();
  const picker = useRef<HTMLInputElement>(null);
  const { state, isRunning } = useJob(job);
  const { note, failed = [] } = state;

  const bringIn = (files: File[] | Promise<File[]>) =>
    job.run(async (signal) => {
      try {
        const result = await importChats(chat, await files, {
          signal,
          onProgress: ({ loaded, total }) =>
            setNote(
              t('Importing… {percent}%', { percent: Math.floor((100 * loaded) / (total || 1)) }),
            ),
        });
        job.set({
          note: t('Imported {imported}; {skipped} already here.', {
            imported: result.imported,
            skipped: result.skipped,
          }),
          failed: result.failed,
        });
      } catch (error) {
        const code = error instanceof FsError && error.code;
        if (signal.aborted || code === 'LOCKED')
          setNote(t('Stopped. Import again to add the rest.'));
        else if (code === 'CORRUPT' || code === 'UNSUPPORTED')
          setNote(
            t(
              'No chat history could be read from this. Choose a whole export, such as ChatGPT’s or Claude’s.',
            ),
          );
        else setNote(errorText(error));
      }
    });

  async function takeOut(format: Format) {
    const reader = exportChats(chat, { format }).getReader();
    const parts: Blob[] = [];
    for (let next = await reader.read(); !next.done; next = await reader.read())
      parts.push(new Blob([next.value]));
    const href = URL.createObjectURL(new Blob(parts));
    Object.assign(document.createElement('a'), {
      href,
      download: `chats.${FORMATS[format].extension}`,
    }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  function onDrop(event: DragEvent) {
    // Whatever is dropped on the composer is an attachment.
    if ((event.target as Element).closest('.cubby-composer') || !isExport(event.dataTransfer))
      return;
    event.preventDefault();
    if (!disabled && !isRunning) void bringIn(droppedFiles(event.dataTransfer));
  }

  const inMenu = (
    <>
      <button
        data-closes-menu
        disabled={disabled || isRunning}
        onClick={() => picker.current?.click()}
      >
        {t('Import chats')}
        <small>{t('Or drop a ChatGPT or Claude export on the page')}</small>
      </button>
      {(['json', 'jsonl', 'markdown'] as const).map((format) => (
        <button
          key={format}
          data-closes-menu
          disabled={disabled}
          onClick={() => void takeOut(format).catch((error: Error) => setNote(errorText(error)))}
        >
          {t('Export as .{extension}', { extension: FORMATS[format].extension })}{' '}
          <small>{t(FORMATS[format].keeps)}</small>
        </button>
      ))}
      {controls}
    </>
  );

  return (
    <div className="demo-page" onDropCapture={onDrop}>
      {children}
      {menu && createPortal(inMenu, menu)}
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          if (target.files?.length) void bringIn([...target.files]);
          target.value = '';
        }}
      />
      <div className="demo-toast" aria-live="polite">
        {note && (
          <>
            <span>{note}</span>
            <button onClick={() => (isRunning ? job.cancel() : setNote(''))}>
              {isRunning ? t('Cancel import') : t('Dismiss')}
            </button>
          </>
        )}
        {failed.length > 0 && (
          <details>
            <summary>{t('{count} could not be read', { count: failed.length })}</summary>
            <ul tabIndex={0} style={{ maxHeight: '8rem', overflow: 'auto' }}>
              {failed.map(({ title }, index) => (
                <li key={index}>{title}</li>
              ))}
            </ul>
          </details>
        )}
      </div>
    </div>
  );
}
