'use client';
import { useEffect, useMemo, useRef, useState, useSyncExternalStore } from 'react';
import { checkFs, checkOptions, invalidArgument } from '../../base/arguments.js';
import { checkEncoding, type TextEncoding } from '../../fs/text/encodings.js';
import type { VersionedFs } from '../../wrappers/versioned/versionedFs.js';
import { createEditor, type Editor } from './editor.js';
import { LOADING, type EditorState } from './editorState.js';
import { pathKey } from '../pathKey.js';
import { showText, undoActionOf } from './textarea.js';

export interface UseVersionedFileOptions {
  /** How long after the last edit it is saved. Default 1,000. `Infinity` turns the timer off. */
  autosaveMs?: number | undefined;
  /** How to read a file that has no byte-order mark and is not UTF-8. Without it, the user must choose. */
  encoding?: TextEncoding | undefined;
}

export interface UseVersionedFileResult extends EditorState {
  /** Shows at once, and is saved after a pause or on unmount. Typing is one step of `undo` for each word. */
  setContent: (content: string) => void;
  /** Converts the file at its next save, as when its own encoding cannot hold the text. */
  setEncoding: (encoding: TextEncoding) => void;
  /** Reads the file in one of `encodingChoices`, and remembers that choice on this device. */
  chooseEncoding: (encoding: TextEncoding) => Promise<boolean>;
  /** Steps back through the edits, then through the versions that were stored before them. */
  undo: () => Promise<void>;
  /** Takes back an `undo`. */
  redo: () => Promise<void>;
  /** Saves now. Returns `false` and sets `error` if that fails; the text is kept for another try. */
  save: () => Promise<boolean>;
  /** Saves any edits, then brings back one of `versions`. */
  restore: (version: string) => Promise<boolean>;
  /** The `ref` for a textarea. Its caret then stays put when others change the text, and Ctrl+Z calls `undo`. */
  textareaRef: (textarea: HTMLTextAreaElement | null) => void;
}

const IDLE = /* @__PURE__ */ (() => ({ ...LOADING, status: 'idle' as const }))();
const subscribeToNothing = () => () => {};
const editors = /* @__PURE__ */ new WeakMap<VersionedFs, Map<string, Editor>>();

/** Components on one file share an editor, and so does one that mounts before a save is done. */
function editorFor(fs: VersionedFs, path: string, encoding: TextEncoding | undefined): Editor {
  checkEncoding(encoding);
  checkFs('fs', fs);
  if (!('versions' in fs)) throw invalidArgument('fs', 'what versionedFs() returns', fs);
  const open = editors.get(fs) ?? new Map<string, Editor>();
  editors.set(fs, open);
  const keyOf = (at: string) => `${encoding}:${at}`;
  let key = keyOf(pathKey(path));
  const editor: Editor =
    open.get(key) ??
    createEditor(
      fs,
      pathKey(path),
      (isUsed) => {
        if (open.get(key) === editor) open.delete(key);
        // A rename changes the key. An editor that is open under the new name keeps its place.
        key = keyOf(editor.get().path ?? pathKey(path));
        if (isUsed && !open.has(key)) open.set(key, editor);
      },
      encoding,
    );
  open.set(key, editor);
  return editor;
}

/**
 * Edits a text file of a `versionedFs`, with undo, redo and autosave.
 * @param fs What `versionedFs` gives. With `null` the hook waits.
 * @param path The file. With `null` the hook waits.
 */
export function useVersionedFile(
  fs: VersionedFs | null,
  path: string | null,
  options: UseVersionedFileOptions = {},
): UseVersionedFileResult {
  const { autosaveMs = 1000, encoding } = checkOptions(options);
  if (!(autosaveMs >= 0)) throw invalidArgument('autosaveMs', 'a number, 0 or more', autosaveMs);
  const [reopenings, setReopenings] = useState(0);
  const editor = useMemo(
    () => (fs && path !== null ? editorFor(fs, path, encoding) : null),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- A reopening asks for another editor.
    [fs, path, encoding, reopenings],
  );
  const state = useSyncExternalStore(
    editor?.subscribe ?? subscribeToNothing,
    editor?.get ?? (() => IDLE),
    () => (editor ? LOADING : IDLE),
  );
  // After following a rename, the hook goes back to `path` if another file takes that name.
  const isAway = path !== null && state.path !== null && state.path !== pathKey(path);
  useEffect(() => {
    if (!fs || !isAway) return;
    const reopen = (exists: boolean) => exists && setReopenings((count) => count + 1);
    // Storage that cannot be read is reported by the editor.
    const check = () => void fs.exists(path).then(reopen, () => {});
    check();
    return fs.watch(path, check);
  }, [fs, path, isAway]);

  const delayMs = useRef(autosaveMs);
  useEffect(() => void (delayMs.current = autosaveMs), [autosaveMs]);

  const [textarea, textareaRef] = useState<HTMLTextAreaElement | null>(null);
  useEffect(() => {
    if (!editor || !textarea) return;
    const onKeyDown = (event: KeyboardEvent) => {
      const action = undoActionOf(event);
      if (!action || textarea.readOnly) return;
      event.preventDefault();
      void editor[action](delayMs.current);
    };
    const listening = new AbortController();
    textarea.addEventListener('keydown', onKeyDown, { signal: listening.signal });
    textarea.addEventListener('focus', editor.noteFocus, { signal: listening.signal });
    if (document.activeElement === textarea) editor.noteFocus();
    const stop = editor.subscribe(() => showText(textarea, editor.get().content ?? ''));
    return () => (stop(), listening.abort());
  }, [editor, textarea]);

  const actions = useMemo(
    () => ({
      textareaRef,
      setContent: (content: string) => editor?.setContent(content, delayMs.current),
      setEncoding: (encoding: TextEncoding) => editor?.setEncoding(encoding, delayMs.current),
      chooseEncoding: async (encoding: TextEncoding) =>
        (await editor?.chooseEncoding(encoding)) ?? false,
      undo: async () => editor?.undo(delayMs.current),
      redo: async () => editor?.redo(delayMs.current),
      save: async () => (await editor?.save()) ?? false,
      restore: async (version: string) => (await editor?.restore(version)) ?? false,
    }),
    [editor],
  );
  return useMemo(() => ({ ...state, ...actions }), [state, actions]);
}
