export type { WebdavFsOptions } from '../drivers/webdav/client.js';
export { webdavFs } from '../drivers/webdav/webdavFs.js';
export { webdavRemote } from '../drivers/webdav/webdavRemote.js';
