/** Where sync keeps its notes on a device. They have no old versions, and are not synced themselves. */
export const SYNC_ROOT = '/.cubby-sync';
