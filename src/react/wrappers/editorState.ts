import type { TextEncoding } from '../../fs/text/encodings.js';
import type { EncodingChoice } from '../../fs/text/textFile.js';
import type { FileVersion } from '../../wrappers/versioned/history.js';
import type { ErrorState, LoadStatus } from '../status.js';

export interface EditorState extends ErrorState {
  /** `null` until it is read, and for a file that does not exist. */
  content: string | null;
  /** What `content` was decoded from, and what a save writes. */
  encoding: TextEncoding | null;
  /** The encodings that the file may be in, if it does not tell its own. */
  encodingChoices: readonly EncodingChoice[];
  /** Where the file is. Once it has been edited, or its textarea has had the focus, this follows a rename. */
  path: string | null;
  /** `idle` while `fs` or `path` is `null`. */
  status: LoadStatus;
  /** There are edits that are not stored yet. */
  isDirty: boolean;
  /** There is an edit or a stored version to step back to. */
  canUndo: boolean;
  /** There is an `undo` to take back. */
  canRedo: boolean;
  /** The file's earlier versions, newest first. */
  versions: readonly FileVersion[];
}

export const LOADING: EditorState = {
  content: null,
  encoding: null,
  encodingChoices: [],
  path: null,
  status: 'loading',
  isDirty: false,
  canUndo: false,
  canRedo: false,
  versions: [],
  error: null,
  errorCode: null,
};
