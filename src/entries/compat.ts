export {
  toDirectoryHandle,
  type DirectoryHandleOptions,
} from '../adapters/handles/toDirectoryHandle.js';
export { toNodeFs, type NodeFs } from '../adapters/node/toNodeFs.js';
export { connectFs } from '../adapters/worker/connectFs.js';
export type { FsDescription } from '../adapters/worker/protocol.js';
export { shareFs, type SharedFs } from '../adapters/worker/shareFs.js';
