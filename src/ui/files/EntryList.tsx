'use client';
import { useEffect, useState, type DragEvent, type KeyboardEvent } from 'react';
import { parentOf } from '../../fs/paths.js';
import type { Entry } from '../../fs/types.js';
import { formatMoment, formatSize } from '../common/format.js';
import { Icon, IconButton } from '../common/Icon.js';
import { indexAfterKey } from '../common/keys.js';
import { fill } from '../common/labels.js';
import { FileName } from './FileName.js';
import type { Dragging } from './useDragging.js';
import { useFileLabels } from './useFileLabels.js';
import type { Organizer } from './useOrganizer.js';
import { ROW_HEIGHT, useRowsInSight } from './useRowsInSight.js';

interface EntryListProps {
  entries: readonly Entry[];
  selectedPath: string | undefined;
  organizer: Organizer;
  dragging: Dragging;
  onOpen: (entry: Entry) => void;
  onSelect: (entry: Entry) => void;
  onDropFiles: (folder: string, event: DragEvent) => void;
}

export function EntryList(props: EntryListProps) {
  const { entries, selectedPath, organizer, dragging, onOpen, onSelect, onDropFiles } = props;
  const labels = useFileLabels();
  const [cursor, setCursor] = useState({ index: 0, takesFocus: false });
  const current = Math.min(cursor.index, entries.length - 1);
  const { scroller, scrollerProps, indexes } = useRowsInSight(entries.length, current);
  const isChoosing = organizer.isMarking || organizer.markedPaths.length > 0;

  useEffect(() => {
    if (cursor.takesFocus) scroller?.querySelector<HTMLElement>('[tabindex="0"]')?.focus();
  }, [scroller, cursor]);

  function onKeyDown(event: KeyboardEvent) {
    const path = entries[current]?.path ?? '/';
    const pressesActions =
      event.key === ' ' && !!(event.target as Element).closest('.cubby-icon-button');
    if (pressesActions || organizer.takesKey(event, path, parentOf(path))) return;
    const index = indexAfterKey(event.key, current, entries.length);
    if (index === undefined) return;
    event.preventDefault();
    if (event.shiftKey) organizer.markRange(path, entries[index]?.path ?? path);
    else organizer.set({ anchor: entries[index]?.path });
    setCursor({ index, takesFocus: true });
  }

  return (
    <div {...scrollerProps}>
      <ul
        aria-label={labels.files}
        style={{ position: 'relative', height: entries.length * ROW_HEIGHT }}
        onKeyDown={onKeyDown}
      >
        {indexes.map((index) => {
          const entry = entries[index];
          if (!entry) return null;
          const { path, name, kind } = entry;
          const tabIndex = index === current ? 0 : -1;
          return (
            <li
              key={path}
              className="cubby-entry"
              style={{ position: 'absolute', top: index * ROW_HEIGHT, height: ROW_HEIGHT }}
              aria-posinset={index + 1}
              aria-setsize={entries.length}
              data-active={path === selectedPath || undefined}
              data-marked={organizer.marked.has(path) || undefined}
              data-drop-target={dragging.over === path || undefined}
              {...dragging.source(path)}
              {...(kind === 'directory' && {
                ...dragging.target(path),
                onDrop(event: DragEvent) {
                  onDropFiles(path, event);
                  dragging.target(path).onDrop(event);
                },
              })}
              onFocus={() => index !== current && setCursor({ index, takesFocus: false })}
            >
              <button
                type="button"
                className="cubby-entry-open"
                tabIndex={tabIndex}
                aria-pressed={isChoosing ? organizer.marked.has(path) : undefined}
                // Firefox starts no drag from a button unless it is draggable itself, and clicks it when Space is let go.
                draggable={!!organizer.changes}
                onKeyUp={(event) => event.key === ' ' && event.preventDefault()}
                onClick={(event) => organizer.takesClick(event, path) || onOpen(entry)}
              >
                <Icon name={kind === 'file' ? 'file' : 'folder'} />
                <FileName name={name} />
                <small className="cubby-small cubby-entry-time">
                  {kind === 'file' && formatMoment(entry.modifiedAt, labels)}
                </small>
                <small className="cubby-small" dir="auto">
                  {kind === 'file' ? formatSize(entry.size, labels) : labels.folder}
                </small>
              </button>
              <IconButton
                icon="more"
                label={fill(labels.actionsFor, { name })}
                tabIndex={tabIndex}
                onClick={() => onSelect(entry)}
              />
            </li>
          );
        })}
      </ul>
    </div>
  );
}
