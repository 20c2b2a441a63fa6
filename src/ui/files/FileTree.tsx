'use client';
import { useEffect, useMemo, useRef, useState, type KeyboardEvent, type MouseEvent } from 'react';
import { isWithin, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { pathAfter } from '../../react/files/moves.js';
import { pathKey } from '../../react/pathKey.js';
import { Icon, IconButton } from '../common/Icon.js';
import { classes, fill, LabelsContext, type CommonProps } from '../common/labels.js';
import { ErrorNote } from '../common/prompts.js';
import { FileName } from './FileName.js';
import { FileSearch } from './FileSearch.js';
import { sentenceFor } from './problems.js';
import { RowMenu } from './RowMenu.js';
import { Questions, ToolButtons } from './Tools.js';
import { createTypeAhead, rowAfterKey } from './treeKeys.js';
import { UploadList, useUploads } from './uploads.js';
import { useDragging } from './useDragging.js';
import { useFileLabels } from './useFileLabels.js';
import { useHiding, type Hide } from './useHiding.js';
import { useOrganizer } from './useOrganizer.js';
import { ROW_HEIGHT, useRowsInSight } from './useRowsInSight.js';
import { useTreeRows } from './useTreeRows.js';

export interface FileTreeProps extends CommonProps {
  /** Any `Fs`. With `null` it says that no storage is open. */
  fs: Fs | null;
  /** The path to show as selected, whose folders are opened. Without it, the tree keeps its own. */
  selected?: string | null | undefined;
  /** Gets a file that the user opened or made, the new path of `selected` when it moves, and `null` when the user deletes it. */
  onSelect?: ((path: string | null) => void) | undefined;
  /** Paths or globs that are not shown or searched, such as `['/chat', '*.tmp']`. */
  hide?: Hide | undefined;
}

const foldersAbove = (path: string): string[] =>
  path.startsWith('/') && path !== '/' ? [parentOf(path), ...foldersAbove(parentOf(path))] : [];
const folderOf = ({ kind, path }: Entry) => (kind === 'file' ? parentOf(path) : path);
const MIRRORED: Record<string, string> = { ArrowLeft: 'ArrowRight', ArrowRight: 'ArrowLeft' };

/** The selected path, which follows a move. */
function useSelected({ fs, selected: given, onSelect }: FileTreeProps) {
  const [own, setOwn] = useState<string | null>(null);
  const path = given === undefined ? own : given;
  const selected = path === null ? null : pathKey(path);
  const select = (next: string | null) => (setOwn(next), onSelect?.(next));
  const latest = useRef({ selected, select });
  useEffect(() => void (latest.current = { selected, select }));
  useEffect(
    () =>
      fs?.watch('/', (change) => {
        const { selected, select } = latest.current;
        const to = selected === null ? undefined : pathAfter(change, selected);
        if (to !== undefined) select(to);
      }),
    [fs],
  );
  return [selected, select] as const;
}

/** Any `Fs` as a live tree: open, search, make, rename, move and delete. Folders load as they open. */
export function FileTree(props: FileTreeProps) {
  const { fs, className, style } = props;
  const labels = useFileLabels(props.labels);
  const hiding = useHiding(fs, props.hide);
  const [open, setOpen] = useState<ReadonlySet<string>>(new Set());
  const { rows, entries, folders, listingOf, listers } = useTreeRows(fs, open, hiding);
  const [selected, select] = useSelected(props);
  const organizer = useOrganizer(fs, entries, hiding, labels);
  const dragging = useDragging(organizer);
  const [typeAhead] = useState(createTypeAhead);

  /** The row that is the tab stop. At `/`, new and moved entries go to the top. */
  const [cursor, setCursor] = useState({
    path: '/',
    index: 0,
    takesFocus: false,
    showsMenu: false,
  });
  const found = useMemo(
    () => entries.findIndex(({ path }) => path === cursor.path),
    [entries, cursor],
  );
  // Where that row has gone, the one that took its place stands in.
  const current = found >= 0 ? found : Math.max(Math.min(cursor.index, entries.length - 1), 0);
  const folder = entries[found] ? folderOf(entries[found]) : '/';
  const { scroller, scrollerProps, indexes } = useRowsInSight(rows.length, current);
  const uploads = useUploads(fs, '/', hiding);

  function goTo(path: string, takesFocus = true, showsMenu = false) {
    const closed = foldersAbove(path).filter((each) => !open.has(each));
    if (closed.length) setOpen((old) => new Set([...old, ...closed]));
    const index = entries.findIndex((entry) => entry.path === path);
    setCursor({ path, index: index < 0 ? current : index, takesFocus, showsMenu });
  }

  const [revealed, setRevealed] = useState<string | null>(null);
  if (revealed !== selected) {
    setRevealed(selected);
    if (selected !== null && selected !== cursor.path) goTo(selected, false);
  }

  const isListed = found >= 0 || cursor.path === '/';
  useEffect(() => {
    if (!scroller || !isListed) return;
    const row = scroller.querySelector<HTMLElement>('[tabindex="0"]');
    // An app may have moved the focus to its editor meanwhile.
    const active = document.activeElement;
    const isFree = active === document.body || scroller.closest('.cubby-tree')?.contains(active);
    if (cursor.takesFocus && isFree) (row ?? scroller).focus({ preventScroll: true });
    if (!row || cursor.path === '/') return;
    const least = row.offsetTop + ROW_HEIGHT - scroller.clientHeight;
    scroller.scrollTo({ top: Math.min(Math.max(scroller.scrollTop, least), row.offsetTop) });
  }, [scroller, cursor, isListed]);

  // The browser drops the focus when its row is moved or deleted.
  const focusedRow = useRef<HTMLElement>(null);
  useEffect(() => {
    if (focusedRow.current?.isConnected !== false) return;
    focusedRow.current = null;
    if (document.activeElement === document.body)
      (scroller?.querySelector<HTMLElement>('[tabindex="0"]') ?? scroller)?.focus({
        preventScroll: true,
      });
  });

  function activate({ kind, path }: Entry) {
    if (kind === 'file') return organizer.moving || select(path);
    const next = new Set(open);
    if (!next.delete(path)) next.add(path);
    setOpen(next);
  }

  function onKeyDown(event: KeyboardEvent) {
    const entry = entries[current];
    if (organizer.takesKey(event, entry?.path, folder) || !entry || event.altKey) return;
    const isMirrored = getComputedStyle(event.currentTarget).direction === 'rtl';
    const key = (isMirrored && MIRRORED[event.key]) || event.key;
    const togglingKey = open.has(entry.path) ? 'ArrowLeft' : 'ArrowRight';
    const hasModifier = event.ctrlKey || event.metaKey;
    if (key === 'Enter' || (entry.kind === 'directory' && key === togglingKey)) {
      goTo(entry.path);
      activate(entry);
    } else if (key === 'ArrowLeft' && parentOf(entry.path) === '/')
      goTo(organizer.moving ? '/' : entry.path);
    else {
      const isLetter = key.length === 1 && !hasModifier;
      const next = isLetter ? typeAhead(key, entries, current) : rowAfterKey(key, entries, current);
      if (!next) return;
      if (event.shiftKey && !isLetter) organizer.markRange(entry.path, next.path);
      else organizer.set({ anchor: next.path });
      goTo(next.path);
    }
    event.preventDefault();
  }

  function afterQuestion(path?: string, madeKind?: Entry['kind']) {
    goTo(path ?? (found < 0 ? '/' : cursor.path));
    if (path !== undefined && madeKind === 'file') select(path);
  }

  async function afterRemoval(paths: string[]) {
    if (selected === null || !paths.some((path) => isWithin(selected, path))) return;
    // If storage cannot say, the file may still be there, so it stays selected.
    if (!(await fs?.exists(selected).catch(() => true))) select(null);
  }

  function renderRow(index: number) {
    const row = rows[index];
    if (!row) return null;
    const { entry, level } = row;
    const { path, name, kind } = entry;
    const isOpen = kind === 'directory' ? open.has(path) : undefined;
    const isChoosing = organizer.isMarking || organizer.markedPaths.length > 0;
    const hasMenu = !!organizer.changes && !organizer.moving && !isChoosing;
    const showsMenu = cursor.showsMenu && cursor.path === path;
    function toggleMenu(event: MouseEvent) {
      event.preventDefault();
      event.stopPropagation();
      goTo(path, showsMenu, !showsMenu);
    }
    return (
      <div
        key={path}
        role="treeitem"
        className="cubby-tree-row"
        style={{
          top: index * ROW_HEIGHT,
          height: ROW_HEIGHT,
          paddingInlineStart: `min(${level - 0.5}rem, 50%)`,
        }}
        tabIndex={index === current ? 0 : -1}
        aria-label={name}
        aria-level={level}
        aria-posinset={row.position}
        aria-setsize={row.siblingCount}
        aria-expanded={isOpen}
        aria-busy={(isOpen && listingOf(path)?.status === 'loading') || undefined}
        aria-selected={isChoosing ? organizer.marked.has(path) : path === selected}
        data-marked={organizer.marked.has(path) || undefined}
        data-drop-target={dragging.over === path || undefined}
        onFocus={(event) => (focusedRow.current = event.currentTarget)}
        onClick={(event) => {
          event.stopPropagation();
          goTo(path);
          if (!organizer.takesClick(event, path)) activate(entry);
        }}
        onContextMenu={hasMenu ? toggleMenu : undefined}
        {...dragging.source(path)}
        {...dragging.target(folderOf(entry))}
        onDropCapture={(event) => uploads.dropInto(folderOf(entry), event)}
      >
        <Icon name="next" />
        <Icon name={kind === 'file' ? 'file' : 'folder'} />
        <FileName name={name} />
        {hasMenu && (
          <IconButton
            icon="more"
            label={fill(labels.actionsFor, { name })}
            aria-expanded={showsMenu}
            // The tree is one tab stop. The keyboard's menu key opens the same menu.
            tabIndex={-1}
            onMouseDown={(event) => event.preventDefault()}
            onClick={toggleMenu}
          />
        )}
      </div>
    );
  }

  const top = listingOf('/');
  const status = top?.status ?? (fs ? 'loading' : 'idle');
  const emptyText = {
    idle: labels.noStorage,
    loading: labels.loading,
    ready: labels.noFiles,
    error: '',
  };
  // A folder that has just been removed fails to list before its row goes.
  const failed = folders.find(
    (path) =>
      listingOf(path)?.error && (path === '/' || listingOf(path)?.errorCode !== 'NOT_FOUND'),
  );
  const failure = failed === undefined ? undefined : listingOf(failed);

  return (
    <LabelsContext.Provider value={labels}>
      <div
        className={classes('cubby cubby-files cubby-tree', className)}
        style={style}
        {...uploads.dropProps}
      >
        {listers}
        <div className="cubby-bar">
          <button
            type="button"
            className="cubby-title"
            data-drop-target={dragging.over === '/' || undefined}
            onClick={() => goTo('/')}
            {...dragging.target('/')}
          >
            {labels.files}
          </button>
          {organizer.changes && <ToolButtons organizer={organizer} folder={folder} />}
        </div>
        {failure && <ErrorNote error={sentenceFor(failure, failed ?? '/', labels)} />}
        {/* A locked vault shows no names. */}
        {top?.errorCode !== 'LOCKED' && <UploadList {...uploads} />}
        <FileSearch fs={fs} hiding={hiding} onOpen={(path) => (goTo(path), select(path))}>
          <div
            {...scrollerProps}
            tabIndex={-1}
            onKeyDown={onKeyDown}
            onClick={() => goTo('/')}
            {...dragging.target('/')}
          >
            {rows.length ? (
              <div
                role="tree"
                aria-label={labels.files}
                aria-multiselectable
                style={{ position: 'relative', height: rows.length * ROW_HEIGHT }}
              >
                {indexes.map(renderRow)}
              </div>
            ) : (
              <p className="cubby-empty" data-loading={status === 'loading' || undefined}>
                {emptyText[status]}
              </p>
            )}
            {cursor.showsMenu && found >= 0 && (
              <RowMenu
                key={cursor.path}
                organizer={organizer}
                path={cursor.path}
                top={(found + 1) * ROW_HEIGHT}
                onClose={(returnsFocus) => goTo(cursor.path, returnsFocus)}
              />
            )}
          </div>
        </FileSearch>
        {top?.errorCode !== 'LOCKED' && (
          <Questions
            organizer={organizer}
            folder={folder}
            onDone={afterQuestion}
            onRemoved={(paths) => void afterRemoval(paths)}
          />
        )}
      </div>
    </LabelsContext.Provider>
  );
}
