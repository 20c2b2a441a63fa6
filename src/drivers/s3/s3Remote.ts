import { FsError } from '../../base/errors.js';
import type { RemoteKind } from '../remoteKind.js';
import { s3Fs } from './s3Fs.js';

/** Lets a user sync through an S3 bucket, with `useRemote`. */
export const s3Remote = (): RemoteKind => ({
  id: 's3',
  name: 'S3',
  action: 'Sign in',
  refusal:
    'The server does not accept these keys. Check them, the region, and that they may list and change the bucket.',
  fields: [
    { name: 'url', label: 'Endpoint', type: 'url', hint: 'The address, without the bucket.' },
    { name: 'bucket', label: 'Bucket', type: 'text' },
    { name: 'prefix', label: 'Folder', type: 'text', isOptional: true },
    { name: 'region', label: 'Region', type: 'text', isOptional: true },
    { name: 'accessKeyId', label: 'Access key', type: 'text' },
    { name: 'secretAccessKey', label: 'Secret key', type: 'password' },
  ],
  open({ values: { url = '', bucket = '', prefix, region, accessKeyId = '', secretAccessKey } }) {
    if (!/^\w[\w.-]*$/.test(bucket) || /[^!-~]/.test(accessKeyId)) {
      const message =
        'Check the bucket’s name and the access key. Neither may hold a space or an accent, and the name no slash.';
      throw new FsError('INVALID_ARGUMENT', { message });
    }
    const credentials = { accessKeyId, secretAccessKey: secretAccessKey?.trim() ?? '' };
    return s3Fs({ endpoint: url, bucket, prefix, region: region || undefined, credentials });
  },
});
