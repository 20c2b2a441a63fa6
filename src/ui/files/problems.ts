// Says what went wrong to the person using an app. An `FsError`'s own message is for its developer.
import type { FsErrorCode } from '../../base/errors.js';
import { nameOf } from '../../fs/paths.js';
import { failureOf, failureText, type Failure } from '../common/failures.js';
import { fill, type FileLabels } from '../common/labels.js';
import { isMissingChunk } from '../common/missingChunk.js';

const LABEL_FOR: Partial<Record<FsErrorCode, keyof FileLabels>> = {
  ALREADY_EXISTS: 'nameTaken',
  NOT_A_FILE: 'nameTaken',
  NOT_A_DIRECTORY: 'nameTaken',
  NOT_FOUND: 'fileGone',
  QUOTA_EXCEEDED: 'storageFull',
  LOCKED: 'storageLocked',
  PERMISSION_DENIED: 'accessRefused',
  CONFLICT: 'fileChanged',
};

/** A change that was not made, for a reason that is already worded for the user. */
export class Refusal extends Error {}

/** A sentence about `path` for a failure. */
export function sentenceFor(failure: Failure, path: string, labels: FileLabels): string {
  const { error, errorCode } = failure;
  const label = isMissingChunk(error) ? 'needsNetwork' : errorCode && LABEL_FOR[errorCode];
  const name = nameOf(path) || labels.files;
  return label ? fill(labels[label], { name }) : `${name}: ${failureText(failure, labels)}`;
}

export const explain = (thrown: unknown, path: string, labels: FileLabels): string =>
  thrown instanceof Refusal ? thrown.message : sentenceFor(failureOf(thrown), path, labels);
