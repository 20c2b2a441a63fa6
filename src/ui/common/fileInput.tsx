'use client';
import { useRef, useState, type DragEvent, type ReactNode } from 'react';

interface FilePickerProps {
  onFiles: (files: File[]) => void;
  /** Renders the control that opens the picker. */
  children: (open: () => void) => ReactNode;
}

export function FilePicker({ onFiles, children }: FilePickerProps) {
  const [input, setInput] = useState<HTMLInputElement | null>(null);
  return (
    <>
      {children(() => input?.click())}
      <input
        ref={setInput}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          onFiles([...(target.files ?? [])]);
          // Otherwise the same file could not be picked twice in a row.
          target.value = '';
        }}
      />
    </>
  );
}

const holdsFiles = (event: DragEvent) => event.dataTransfer.types.includes('Files');

/**
 * Props that make an element take dropped files. It has `data-dropping` while some hover. One that
 * `yields` leaves alone a drop that another handler has taken.
 */
export function useFileDrop(
  onFiles: ((files: File[], transfer: DataTransfer) => void) | undefined,
  yields = false,
) {
  const [isOver, setIsOver] = useState(false);
  const depth = useRef(0);
  const count = (step: number) => (event: DragEvent) => {
    if (holdsFiles(event)) setIsOver((depth.current += step) > 0);
  };
  if (!onFiles) return {};
  return {
    'data-dropping': isOver || undefined,
    onDragEnter: (event: DragEvent) => count(1)(event),
    onDragLeave: (event: DragEvent) => count(-1)(event),
    onDragOver(event: DragEvent) {
      if (holdsFiles(event)) event.preventDefault();
    },
    onDrop(event: DragEvent) {
      if (!holdsFiles(event)) return;
      depth.current = 0;
      setIsOver(false);
      if (yields && event.defaultPrevented) return;
      event.preventDefault();
      onFiles([...event.dataTransfer.files], event.dataTransfer);
    },
  };
}
