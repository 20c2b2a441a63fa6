'use client';
import { useMemo, useRef, useState } from 'react';
import { FsError, toFsError } from '../../base/errors.js';
import { childOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { HEADER_PATH } from '../../wrappers/encrypted/keyFile.js';
import { useDirectory } from '../../react/files/useDirectory.js';
import { FilePicker, useFileDrop } from '../common/fileInput.js';
import { Icon, IconButton } from '../common/Icon.js';
import { classes, fill, LabelsContext, useLabels, type CommonProps } from '../common/labels.js';
import { ErrorNote, NameForm } from '../common/prompts.js';
import { EntryDetails } from './EntryDetails.js';
import { EntryList } from './EntryList.js';
import { UploadList, useUploads } from './uploads.js';

export interface FileBrowserProps extends CommonProps {
  /** Any `Fs`. With `null` it says that no storage is open. */
  fs: Fs | null;
}

function Breadcrumbs({ folder, onOpen }: { folder: string; onOpen: (path: string) => void }) {
  const labels = useLabels();
  const names = folder === '/' ? [''] : folder.split('/');
  return (
    <nav className="cubby-breadcrumbs" aria-label={labels.location}>
      {names.map((name, index) => (
        <button
          key={index}
          type="button"
          aria-current={index === names.length - 1 ? 'location' : undefined}
          onClick={() => onOpen(names.slice(0, index + 1).join('/') || '/')}
        >
          {index > 0 && <Icon name="next" />}
          <bdi>{index ? name : labels.files}</bdi>
        </button>
      ))}
    </nav>
  );
}

function sortForPeople(entries: readonly Entry[]): Entry[] {
  const collator = new Intl.Collator(undefined, { numeric: true });
  return entries.toSorted(
    (a, b) =>
      Number(a.kind === 'file') - Number(b.kind === 'file') || collator.compare(a.name, b.name),
  );
}

/** Browses any `Fs`, live: upload, preview, rename, delete and download. */
export function FileBrowser({ fs, className, style, labels: overrides }: FileBrowserProps) {
  const labels = useLabels(overrides);
  const root = useRef<HTMLDivElement>(null);
  const [place, setPlace] = useState<{ fs: Fs | null; folder: string; selectedPath?: string }>();
  const { folder = '/', selectedPath } = place && place.fs === fs ? place : {};
  const [isNaming, setIsNaming] = useState(false);
  const [actionError, setActionError] = useState<string>();
  const { entries, status, error, errorCode } = useDirectory(fs, folder);
  const sorted = useMemo(() => sortForPeople(entries), [entries]);
  const selected =
    selectedPath === undefined ? undefined : entries.find(({ path }) => path === selectedPath);
  const uploads = useUploads(fs);
  const isWritable = !!fs?.capabilities.writable;
  const upload = (files: File[]) => void uploads.start(folder, files);
  const dropProps = useFileDrop(isWritable ? upload : undefined);

  const select = (path: string) => setPlace({ fs, folder, selectedPath: path });
  /** The control that had the focus is about to go. */
  const holdFocus = () => root.current?.querySelector<HTMLElement>('.cubby-files-body')?.focus();

  function openFolder(path: string) {
    setPlace({ fs, folder: path });
    setActionError(undefined);
    holdFocus();
  }

  function attempt(work: Promise<unknown>) {
    setActionError(undefined);
    return work.then(
      () => true,
      (thrown: unknown) => (setActionError(toFsError(thrown).message), false),
    );
  }

  function pathFor(name: string) {
    if (/\/|^\.\.?$/.test(name)) throw new FsError('INVALID_PATH', { message: labels.badName });
    const path = childOf(folder, name);
    if (path !== HEADER_PATH) return path;
    throw new FsError('INVALID_PATH', { message: fill(labels.reservedName, { name }) });
  }

  async function makeFolder(name: string) {
    await fs?.mkdir(pathFor(name));
    stopNaming();
  }

  async function rename(from: string, name: string) {
    await fs?.rename(from, pathFor(name));
    select(pathFor(name));
  }

  function stopNaming() {
    setIsNaming(false);
    holdFocus();
  }

  const emptyText = {
    idle: labels.noStorage,
    loading: labels.loading,
    ready: labels.emptyFolder,
    error: '',
  }[status];

  return (
    <LabelsContext.Provider value={labels}>
      <div
        ref={root}
        className={classes('cubby cubby-files', className)}
        style={style}
        {...dropProps}
      >
        <div className="cubby-bar">
          <Breadcrumbs folder={folder} onOpen={openFolder} />
          {isWritable && (
            <>
              <IconButton icon="plus" label={labels.newFolder} onClick={() => setIsNaming(true)} />
              <FilePicker onFiles={upload}>
                {(open) => (
                  <button type="button" className="cubby-button cubby-primary" onClick={open}>
                    <Icon name="up" />
                    {labels.upload}
                  </button>
                )}
              </FilePicker>
            </>
          )}
        </div>
        {isNaming && (
          <NameForm
            label={labels.newFolder}
            onSubmit={(name) => void attempt(makeFolder(name))}
            onCancel={stopNaming}
          />
        )}
        {error && <ErrorNote error={error} />}
        {actionError && (
          <ErrorNote error={actionError} onDismiss={() => setActionError(undefined)} />
        )}
        {/* A locked vault shows no names. */}
        {errorCode !== 'LOCKED' && <UploadList {...uploads} />}
        <div className="cubby-files-body" tabIndex={-1}>
          {sorted.length ? (
            <EntryList
              key={folder}
              entries={sorted}
              selectedPath={selectedPath}
              onOpen={({ kind, path }) => (kind === 'file' ? select(path) : openFolder(path))}
              onSelect={({ path }) => select(path)}
            />
          ) : (
            <p className="cubby-empty" data-loading={status === 'loading' || undefined}>
              {emptyText}
            </p>
          )}
          {fs && selected && (
            <EntryDetails
              key={selected.path}
              fs={fs}
              entry={selected}
              attempt={attempt}
              onRename={(name) => attempt(rename(selected.path, name))}
              onClose={() => openFolder(folder)}
            />
          )}
        </div>
      </div>
    </LabelsContext.Provider>
  );
}
