'use client';
// What `FileTree` and `FileBrowser` share: choosing several entries, and what is then done to them.
import { useState, type KeyboardEvent, type MouseEvent } from 'react';
import type { Entry, Fs } from '../../fs/types.js';
import type { FileLabels } from '../common/labels.js';
import { createChanges } from './changes.js';
import { explain } from './problems.js';
import type { Hiding } from './useHiding.js';

type Prompt =
  | { asks: 'new'; kind: Entry['kind']; folder: string }
  | { asks: 'rename'; path: string }
  | { asks: 'delete'; paths: string[] };

interface State {
  fs?: Fs | null;
  marked: ReadonlySet<string>;
  /** Where a range that is chosen with Shift starts. */
  anchor?: string | undefined;
  /** Every click marks a row, since a touch screen has no Ctrl key. */
  isMarking?: boolean;
  /** What waits for the user to say where it goes. */
  moving?: string[] | undefined;
  prompt?: Prompt | undefined;
  error?: string | undefined;
}

const AT_REST: State = { marked: /* @__PURE__ */ new Set() };

export type Organizer = ReturnType<typeof useOrganizer>;

/** `entries` are those on show, in order. One that is no longer on show is no longer marked. */
export function useOrganizer(
  fs: Fs | null,
  entries: readonly Entry[],
  hiding: Hiding,
  labels: FileLabels,
) {
  const [stored, setStored] = useState(AT_REST);
  const state = stored.fs === fs ? stored : AT_REST;
  const set = (fields: Partial<State>) =>
    setStored((old) => ({ ...(old.fs === fs ? old : AT_REST), ...fields, fs }));
  const reset = () => setStored(AT_REST);
  const changes = fs?.capabilities.writable ? createChanges(fs, hiding, labels) : undefined;
  const markedPaths = state.marked.size
    ? entries.filter(({ path }) => state.marked.has(path)).map(({ path }) => path)
    : [];
  /** What an action on the row at `path` applies to. */
  const chosenWith = (path: string) => (markedPaths.includes(path) ? markedPaths : [path]);

  /** Runs a change to `path`, and shows its error if it fails. Gives whether it succeeded. */
  function attempt(work: Promise<unknown> | undefined, path = '/') {
    set({ error: undefined });
    return Promise.resolve(work).then(
      () => true,
      (thrown: unknown) => (set({ error: explain(thrown, path, labels) }), false),
    );
  }

  function move(paths: string[], folder: string) {
    reset();
    return attempt(changes?.move(paths, folder));
  }

  function toggle(path: string) {
    const marked = new Set(state.marked);
    if (!marked.delete(path)) marked.add(path);
    set({ marked, anchor: path });
  }

  function markRange(from: string, to: string) {
    const indexOf = (path?: string) => entries.findIndex((entry) => entry.path === path);
    const anchor = indexOf(state.anchor) >= 0 ? state.anchor : from;
    const ends = [indexOf(anchor), indexOf(to)];
    const range = entries.slice(Math.min(...ends), Math.max(...ends) + 1);
    set({ marked: new Set(range.map(({ path }) => path)), anchor });
  }

  /** A plain click ends the choice, and is where the next range starts. */
  const visit = (path: string) => state.isMarking || set({ marked: AT_REST.marked, anchor: path });

  /** Returns whether the click marked rows. Otherwise it should open the row. */
  function takesClick(event: MouseEvent, path: string): boolean {
    if (event.shiftKey) markRange(path, path);
    else if (event.ctrlKey || event.metaKey || state.isMarking) toggle(path);
    else return (visit(path), false);
    return true;
  }

  /** Handles the keys that both components have. `folder` is where a paste goes. */
  function takesKey(event: KeyboardEvent, path: string | undefined, folder: string): boolean {
    const hasModifier = event.ctrlKey || event.metaKey;
    const key = hasModifier ? `Ctrl+${event.key.toLowerCase()}` : event.key;
    if (key === 'Escape' && (markedPaths.length || state.moving || state.isMarking)) reset();
    else if (key === 'Ctrl+v' && state.moving) void move(state.moving, folder);
    else if (path === undefined) return false;
    else if (key === ' ' || key === 'Ctrl+ ') toggle(path);
    else if (key === 'Ctrl+a') set({ marked: new Set(entries.map((entry) => entry.path)) });
    else if (!changes) return false;
    else if (key === 'Ctrl+x') set({ ...AT_REST, isMarking: false, moving: chosenWith(path) });
    else if (key === 'F2') set({ prompt: { asks: 'rename', path } });
    else if (key === 'Delete' || key === 'Ctrl+backspace')
      set({ prompt: { asks: 'delete', paths: chosenWith(path) } });
    else return false;
    event.preventDefault();
    event.stopPropagation();
    return true;
  }

  return {
    ...state,
    markedPaths,
    changes,
    set,
    reset,
    attempt,
    move,
    chosenWith,
    markRange,
    takesClick,
    takesKey,
  };
}
