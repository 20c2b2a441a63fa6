export type { S3Credentials, S3FsOptions } from '../drivers/s3/client.js';
export { s3Fs } from '../drivers/s3/s3Fs.js';
export { s3Remote } from '../drivers/s3/s3Remote.js';
