'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import type { AccessMode } from '../../drivers/handles/native.js';
import { checkInteger, checkOptions, invalidArgument } from '../../base/arguments.js';
import { checkEncoding, type TextEncoding } from '../../fs/text/encodings.js';
import { MAX_TEXT_BYTES } from '../../fs/text/textFile.js';
import { createActions, type AccessActions } from './access/actions.js';
import type { PickerOptions } from './access/pickers.js';
import { restore } from './access/reconnecting.js';
import {
  AccessController,
  type AccessState,
  type AccessControllerOptions,
} from './access/AccessController.js';

export interface UseFileSystemAccessOptions extends PickerOptions {
  /** With `read`, `save` and every change to a folder are refused. Default `readwrite`. */
  mode?: AccessMode | undefined;
  /** Keep `recents`, and open again after a reload what was open. Default `false`. */
  remember?: boolean | undefined;
  /** The app uses `file`, so a file with no text is no error. Default `false`. */
  binary?: boolean | undefined;
  /** A larger file has no `content`. Default 16 MiB. */
  maxTextBytes?: number | undefined;
  /** How to read a file that has no byte-order mark and is not UTF-8. Without it, such a file is an error. */
  encoding?: TextEncoding | undefined;
}

export type UseFileSystemAccessResult = AccessState & AccessActions;

function createAccessStore(options: AccessControllerOptions) {
  const { list, mode, maxTextBytes } = options;
  if (!['read', 'readwrite'].includes(mode))
    throw invalidArgument('mode', 'read or readwrite', mode);
  checkInteger('maxTextBytes', maxTextBytes, 0);
  checkEncoding(options.encoding);
  const accessController = new AccessController(options);
  let defaults: PickerOptions = {};
  let restoring: Promise<boolean> | undefined;
  return {
    actions: createActions(accessController, () => defaults),
    setDefaults: (next: PickerOptions) => void (defaults = next),
    subscribe: (onChange: () => void) => {
      accessController.listeners.add(onChange);
      if (list !== undefined)
        restoring ??= accessController.attempt(() => restore(accessController, list));
      return () => accessController.listeners.delete(onChange);
    },
    get: () => accessController.state,
    getInitial: () => accessController.serverState,
  };
}

/** Opens and saves the user's own files, and gives a folder of theirs as an `Fs`. */
export function useFileSystemAccess(
  options: UseFileSystemAccessOptions = {},
): UseFileSystemAccessResult {
  const {
    id,
    types,
    startIn,
    mode = 'readwrite',
    remember = false,
    binary = false,
    maxTextBytes = MAX_TEXT_BYTES,
    encoding,
  } = checkOptions(options);
  const list = remember ? (id ?? '') : undefined;
  const store = useMemo(
    () => createAccessStore({ list, mode, binary, maxTextBytes, encoding }),
    [list, mode, binary, maxTextBytes, encoding],
  );
  useEffect(() => store.setDefaults({ id, types, startIn }), [store, id, types, startIn]);
  const state = useSyncExternalStore(store.subscribe, store.get, store.getInitial);
  return useMemo(() => ({ ...state, ...store.actions }), [state, store]);
}
