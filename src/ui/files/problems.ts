// Says what went wrong to the person using an app. An `FsError`'s own message is for its developer.
import { toFsError, type FsErrorCode } from '../../base/errors.js';
import { nameOf } from '../../fs/paths.js';
import { fill, type Labels } from '../common/labels.js';
import { isMissingChunk } from '../common/missingChunk.js';

const LABEL_FOR: Partial<Record<FsErrorCode, keyof Labels>> = {
  ALREADY_EXISTS: 'nameTaken',
  NOT_A_FILE: 'nameTaken',
  NOT_A_DIRECTORY: 'nameTaken',
  NOT_FOUND: 'fileGone',
  QUOTA_EXCEEDED: 'storageFull',
  LOCKED: 'storageLocked',
  PERMISSION_DENIED: 'accessRefused',
  CONFLICT: 'fileChanged',
};

/** A sentence about `path` for a failure. Where none fits, it is the error's own message. */
export function sentenceFor(
  { error, errorCode }: { error: string | null; errorCode: FsErrorCode | null },
  path: string,
  labels: Labels,
): string {
  const label = isMissingChunk(error) ? 'needsNetwork' : errorCode && LABEL_FOR[errorCode];
  return label ? fill(labels[label], { name: nameOf(path) || labels.files }) : (error ?? '');
}

export function explain(thrown: unknown, path: string, labels: Labels): string {
  const { message, code } = toFsError(thrown);
  return sentenceFor({ error: message, errorCode: code }, path, labels);
}
