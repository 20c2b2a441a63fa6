export { createSync } from '../sync/createSync.js';
export type {
  Sync,
  SyncConflict,
  SyncOptions,
  SyncResult,
  SyncRunOptions,
  SyncState,
} from '../sync/types.js';
