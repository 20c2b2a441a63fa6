'use client';
import { nameOf } from '../../fs/paths.js';
import { onEscape } from '../common/keys.js';
import { fill } from '../common/labels.js';
import { useFileLabels } from './useFileLabels.js';
import type { Organizer } from './useOrganizer.js';

interface RowMenuProps {
  organizer: Organizer;
  path: string;
  /** How far from the top of the rows it stands, in pixels. */
  top: number;
  /** `returnsFocus` is false if the focus has another place to go. */
  onClose: (returnsFocus: boolean) => void;
}

/** What can be done to one row of the tree. */
export function RowMenu({ organizer: { set, reset }, path, top, onClose }: RowMenuProps) {
  const labels = useFileLabels();
  const button = (name: 'rename' | 'move' | 'delete', next: Parameters<typeof set>[0]) => (
    <button
      type="button"
      className="cubby-button"
      autoFocus={name === 'rename'}
      onClick={() => {
        reset();
        set(next);
        // The other two ask a question, which takes the focus.
        onClose(name === 'move');
      }}
    >
      {labels[name]}
    </button>
  );
  const cancel = onEscape(() => onClose(true));
  return (
    <div
      className="cubby-row-menu"
      style={{ top }}
      role="group"
      aria-label={fill(labels.actionsFor, { name: nameOf(path) })}
      // The tree would take these keys and clicks as its own.
      onKeyDown={(event) => (event.stopPropagation(), cancel(event))}
      onClick={(event) => event.stopPropagation()}
      // Safari gives a clicked button no focus, and the menu would close before the click.
      onMouseDown={(event) => event.preventDefault()}
      onBlur={(event) => !event.currentTarget.contains(event.relatedTarget) && onClose(false)}
    >
      {button('rename', { prompt: { asks: 'rename', path } })}
      {button('move', { moving: [path] })}
      {button('delete', { prompt: { asks: 'delete', paths: [path] } })}
    </div>
  );
}
