export type { WebdavFsOptions } from '../drivers/webdav/client.js';
export { webdavFs } from '../drivers/webdav/webdavFs.js';
