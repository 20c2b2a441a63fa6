// The one door through which sync and interchange use a chat's storage.
export type { Change, Draft } from './Draft.js';
export type { Listing } from './Listing.js';
export { replicaAt, replicasOf, type Replica, type Replicas } from './Replica.js';
export {
  NO_REVISION,
  type Details,
  type Revision,
  type Snapshot,
  type MessageHandle,
  type Tree,
} from './Snapshot.js';
export {
  checkHeader,
  checkOutsideMessage,
  fingerprintOf,
  isWholeMessage,
  DEFAULT_TITLE,
  isUntitled,
} from './rules.js';
export type { CheckedMessage, Header } from './rules.js';
export { sortedGaps } from '../format/gaps.js';
