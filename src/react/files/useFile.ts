'use client';
import { useCallback, useMemo } from 'react';
import { checkOptions } from '../../base/arguments.js';
import type { TextEncoding } from '../../fs/text/encodings.js';
import { MAX_TEXT_BYTES, notText } from '../../fs/text/textFile.js';
import type { Entry, FileData, Fs } from '../../fs/types.js';
import { useLiveQuery } from '../liveQuery.js';
import { errorState, type ErrorState, type LoadStatus } from '../status.js';
import { createFileDocument, type SaveFileOptions, type TextEdit } from './fileDocument.js';

export interface UseFileOptions {
  /** A larger file is not read, and is the error `TOO_LARGE`. Default 16 MiB. */
  maxTextBytes?: number | undefined;
  /** How to read a file that has no byte-order mark and is not UTF-8. Without it, such a file is an error. */
  encoding?: TextEncoding | undefined;
}

export interface UseFileResult extends ErrorState {
  /** `null` until it is read, and for a file that is missing, binary or too large. */
  content: string | null;
  /** Its size, type and `version`, or `null` for a file that does not exist. */
  entry: Entry | null;
  /** What `content` was decoded from, and what `save` writes. */
  encoding: TextEncoding | null;
  /** `idle` while `fs` or `path` is `null`. */
  status: LoadStatus;
  /**
   * Saves text in the file's own encoding and line ends, and other data as it is. Rejects with
   * `CONFLICT` if another writer has changed the content since `baseVersion`. A function is given the
   * latest text, and runs again if it loses a race.
   */
  save: (data: FileData | TextEdit, options?: SaveFileOptions) => Promise<Entry>;
}

/**
 * A file's text, kept current. A binary file is the error `UNSUPPORTED`, and keeps its `entry`.
 * @param fs Any `Fs`. With `null` the hook waits.
 * @param path The file. With `null` the hook waits.
 */
export function useFile(
  fs: Fs | null,
  path: string | null,
  options: UseFileOptions = {},
): UseFileResult {
  const { maxTextBytes = MAX_TEXT_BYTES, encoding } = checkOptions(options);
  const file = useMemo(
    () => createFileDocument(fs, path, maxTextBytes, encoding),
    [fs, path, maxTextBytes, encoding],
  );
  const [state, live] = useLiveQuery(file, fs, path);
  const save = useCallback(
    (data: FileData | TextEdit, options: SaveFileOptions = {}) =>
      file.save(data, options, live.get().value, live.refresh),
    [file, live],
  );
  return useMemo(() => {
    const { value: { entry = null, text, refusal: reason } = {}, ...rest } = state;
    const refusal =
      entry && !text && errorState(notText(entry.path, reason, entry.size, maxTextBytes));
    return {
      content: text?.content ?? null,
      entry,
      encoding: text?.encoding ?? null,
      ...(refusal ? { status: 'error' as const, ...refusal } : rest),
      save,
    };
  }, [state, save, maxTextBytes]);
}
