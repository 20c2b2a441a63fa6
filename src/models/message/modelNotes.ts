// The fields that asking a model leaves on a message, and a server's `$version`. Nobody typed them, and
// all can be made again.
import type { Extract, StoredMessage } from './types.js';
import { records } from '../../base/fields.js';

export const MODEL_NOTES = [
  '$summary',
  '$covers',
  '$extracts',
  '$unseen',
  '$waiting',
  '$resumeFrom',
  '$undone',
  '$version',
];

/** A message's `$extracts`, whoever wrote its file. */
export const extractsOf = ({ $extracts }: Partial<StoredMessage>): Extract[] =>
  records($extracts) as unknown as Extract[];
