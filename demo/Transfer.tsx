import { exportChats, FsError, importChats, type Chat, type ExportChatsOptions } from 'cubbyfs';
import { useRef, type DragEvent, type ReactNode } from 'react';
import { createJob, useJob } from './jobs';

const EXTENSIONS = { json: 'json', jsonl: 'jsonl', markdown: 'md' };
type Format = NonNullable<ExportChatsOptions['format']>;

const job = createJob<{ note: string; failed?: { title: string; reason: string }[] }>({
  note: 'Drop a ChatGPT or Claude export here.',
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

/** A page that takes dropped exports, with import and export controls under its children. */
export function Transfer({
  chat,
  disabled,
  children,
  footer,
}: {
  chat: Chat;
  disabled: boolean;
  children: ReactNode;
  /** More controls, beside these. */
  footer: ReactNode;
}) {
  const picker = useRef<HTMLInputElement>(null);
  const { state, isRunning } = useJob(job);
  const { note, failed = [] } = state;

  const bringIn = (files: File[] | Promise<File[]>) =>
    job.run(async (signal) => {
      try {
        const result = await importChats(chat, await files, {
          signal,
          onProgress: ({ loaded, total }) =>
            setNote(`Importing… ${Math.floor((100 * loaded) / (total || 1))}%`),
        });
        job.set({
          note: `Imported ${result.imported}; ${result.skipped} already here.`,
          failed: result.failed,
        });
      } catch (error) {
        const isCut = signal.aborted || (error instanceof FsError && error.code === 'LOCKED');
        setNote(isCut ? 'Stopped. Import again to add the rest.' : (error as Error).message);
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
      download: `chats.${EXTENSIONS[format]}`,
    }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  function onDrag(event: DragEvent) {
    // The composer takes files that are dropped on it as attachments.
    if (event.defaultPrevented || !event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    if (event.type === 'drop' && !disabled && !isRunning)
      void bringIn(droppedFiles(event.dataTransfer));
  }

  return (
    <div className="demo-page" onDragOver={onDrag} onDrop={onDrag}>
      {children}
      <div className="demo-footer">
        <button
          disabled={disabled}
          onClick={() => (isRunning ? job.cancel() : picker.current?.click())}
        >
          {isRunning ? 'Cancel import' : 'Import chats'}
        </button>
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
        {(['json', 'jsonl', 'markdown'] as const).map((format) => (
          <button
            key={format}
            aria-label={`Export as .${EXTENSIONS[format]}`}
            disabled={disabled}
            onClick={() => void takeOut(format).catch((error: Error) => setNote(error.message))}
          >
            .{EXTENSIONS[format]} ↓
          </button>
        ))}
        {footer}
        <span aria-live="polite">{note}</span>
        {failed.length > 0 && (
          <details>
            <summary>{failed.length} could not be read</summary>
            <ul tabIndex={0} style={{ maxHeight: '8rem', overflow: 'auto' }}>
              {failed.map(({ title, reason }, index) => (
                <li key={index}>
                  {title}: {reason}
                </li>
              ))}
            </ul>
          </details>
        )}
      </div>
    </div>
  );
}
