'use client';
import { useMemo, useRef, useState } from 'react';
import { childOf, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { useDirectory } from '../../react/files/useDirectory.js';
import { pathKey } from '../../react/pathKey.js';
import { FilePicker } from '../common/fileInput.js';
import { Icon } from '../common/Icon.js';
import { classes, LabelsContext, localeOf, type CommonProps } from '../common/labels.js';
import { ErrorNote } from '../common/prompts.js';
import { EntryDetails } from './EntryDetails.js';
import { EntryList } from './EntryList.js';
import { FileSearch } from './FileSearch.js';
import { forPeople } from './forPeople.js';
import { sentenceFor } from './problems.js';
import { Questions, ToolButtons } from './Tools.js';
import { UploadList, useUploads } from './uploads.js';
import { useDragging, type Dragging } from './useDragging.js';
import { useFileLabels } from './useFileLabels.js';
import { useHiding, type Hide } from './useHiding.js';
import { useOrganizer } from './useOrganizer.js';

export interface FileBrowserProps extends CommonProps {
  /** Any `Fs`. With `null` it says that no storage is open. */
  fs: Fs | null;
  /** Paths or globs that are not shown or searched, such as `['/cache', '*.tmp']`. */
  hide?: Hide | undefined;
  /** The folder to show, as from the page's address. Without it, the browser keeps its own. */
  folder?: string | undefined;
  /** Gets each folder that the user goes to. */
  onFolderChange?: ((folder: string) => void) | undefined;
}

interface BreadcrumbsProps {
  folder: string;
  dragging: Dragging;
  onOpen: (path: string) => void;
}

function Breadcrumbs({ folder, dragging, onOpen }: BreadcrumbsProps) {
  const labels = useFileLabels();
  const names = folder === '/' ? [''] : folder.split('/');
  const pathAt = (index: number) => names.slice(0, index + 1).join('/') || '/';
  return (
    <nav className="cubby-breadcrumbs" aria-label={labels.location}>
      {names.map((name, index) => (
        <button
          key={index}
          type="button"
          className="cubby-crumb"
          aria-current={index === names.length - 1 ? 'location' : undefined}
          data-drop-target={dragging.over === pathAt(index) || undefined}
          onClick={() => onOpen(pathAt(index))}
          {...dragging.target(pathAt(index))}
        >
          {index > 0 && <Icon name="next" />}
          <bdi>{index ? name : labels.files}</bdi>
        </button>
      ))}
    </nav>
  );
}

/** Browses any `Fs`, live: search, upload, preview, make, rename, move, delete and download. */
export function FileBrowser(props: FileBrowserProps) {
  const { fs, className, style, onFolderChange } = props;
  const labels = useFileLabels(props.labels);
  const hiding = useHiding(fs, props.hide);
  const body = useRef<HTMLDivElement>(null);
  const [place, setPlace] = useState<{
    fs: Fs | null;
    folder: string;
    selectedPath?: string | undefined;
  }>();
  const { folder: ownFolder = '/', selectedPath } = place && place.fs === fs ? place : {};
  const folder = pathKey(props.folder ?? ownFolder);
  const listing = useDirectory(fs, folder);
  const { entries, status, errorCode } = listing;
  const sorted = useMemo(
    () => forPeople(entries, hiding, localeOf(labels)),
    [entries, hiding, labels],
  );
  const selected =
    selectedPath === undefined ? undefined : sorted.find(({ path }) => path === selectedPath);
  const organizer = useOrganizer(fs, sorted, hiding, labels);
  const { changes, attempt } = organizer;
  const dragging = useDragging(organizer);
  const uploads = useUploads(fs, folder, hiding);

  /** The control that had the focus is about to go. */
  const holdFocus = () => body.current?.focus();

  function show(next: string, path?: string) {
    setPlace({ fs, folder: next, selectedPath: path });
    if (next !== folder) onFolderChange?.(next);
  }

  const select = (path: string) => show(parentOf(path), path);

  function openFolder(path: string) {
    show(path);
    organizer.set({ error: undefined, prompt: undefined, marked: new Set() });
    holdFocus();
  }

  function afterQuestion(path?: string, madeKind?: Entry['kind']) {
    holdFocus();
    if (path !== undefined && madeKind === 'file') select(path);
  }

  const emptyText = {
    idle: labels.noStorage,
    loading: labels.loading,
    ready: labels.emptyFolder,
    error: '',
  }[status];

  return (
    <LabelsContext.Provider value={labels}>
      <div className={classes('cubby cubby-files', className)} style={style} {...uploads.dropProps}>
        <div className="cubby-bar">
          <Breadcrumbs folder={folder} dragging={dragging} onOpen={openFolder} />
          {changes && (
            <>
              <ToolButtons organizer={organizer} folder={folder} />
              <FilePicker onFiles={uploads.start}>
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
        {listing.error && <ErrorNote error={sentenceFor(listing, folder, labels)} />}
        {/* A locked vault shows no names. */}
        {errorCode !== 'LOCKED' && <UploadList {...uploads} />}
        <FileSearch fs={fs} hiding={hiding} onOpen={select}>
          <div
            ref={body}
            className="cubby-files-body"
            tabIndex={-1}
            onKeyDown={(event) =>
              event.target === body.current && organizer.takesKey(event, undefined, folder)
            }
          >
            {sorted.length ? (
              <EntryList
                key={folder}
                entries={sorted}
                selectedPath={selectedPath}
                organizer={organizer}
                dragging={dragging}
                onDropFiles={uploads.dropInto}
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
                attempt={(work) => attempt(work, selected.path)}
                onRemove={() => attempt(changes?.remove([selected.path]))}
                onMove={() => (organizer.set({ moving: [selected.path] }), openFolder(folder))}
                onRename={(name) =>
                  attempt(changes?.rename(selected.path, name).then(select), childOf(folder, name))
                }
                onClose={() => openFolder(folder)}
              />
            )}
          </div>
        </FileSearch>
        {errorCode !== 'LOCKED' && (
          <Questions organizer={organizer} folder={folder} onDone={afterQuestion} />
        )}
      </div>
    </LabelsContext.Provider>
  );
}
