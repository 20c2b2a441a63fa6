export type { DropboxFsOptions } from '../drivers/dropbox/client.js';
export { dropboxFs } from '../drivers/dropbox/dropboxFs.js';
export { dropboxRemote, type DropboxRemoteOptions } from '../drivers/dropbox/dropboxRemote.js';
