'use client';
import { useRef, useState, type DragEvent } from 'react';
import { isWithin, parentOf } from '../../fs/paths.js';
import type { Organizer } from './useOrganizer.js';

/** Marks a drag as one of rows. The paths stay in the component, so no other page learns them. */
const DRAG_TYPE = 'application/x-cubbyfs-entries';

export type Dragging = ReturnType<typeof useDragging>;

/** Props for the rows that can be dragged, and for the places where they can be dropped. */
export function useDragging({ changes, chosenWith, move }: Organizer) {
  const dragged = useRef<string[]>([]);
  const [over, setOver] = useState<string>();

  function canDrop({ dataTransfer }: DragEvent, folder: string) {
    const isElsewhere = (path: string) => parentOf(path) !== folder && !isWithin(folder, path);
    return dataTransfer.types.includes(DRAG_TYPE) && dragged.current.some(isElsewhere);
  }

  function end() {
    dragged.current = [];
    setOver(undefined);
  }

  return {
    /** The folder that would take the rows if they were let go now. */
    over,
    source: (path: string) => ({
      draggable: !!changes,
      onDragStart({ dataTransfer }: DragEvent) {
        dragged.current = chosenWith(path);
        dataTransfer.setData(DRAG_TYPE, '1');
        dataTransfer.effectAllowed = 'move';
      },
      onDragEnd: end,
    }),
    target: (folder: string) => ({
      onDragOver(event: DragEvent) {
        if (!event.dataTransfer.types.includes(DRAG_TYPE)) return;
        event.stopPropagation();
        if (!canDrop(event, folder)) return;
        event.preventDefault();
        setOver(folder);
      },
      onDragLeave: () => setOver(undefined),
      onDrop(event: DragEvent) {
        if (!canDrop(event, folder)) return;
        event.preventDefault();
        event.stopPropagation();
        void move(dragged.current, folder);
        end();
      },
    }),
  };
}
