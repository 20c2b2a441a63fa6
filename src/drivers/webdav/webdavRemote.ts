import type { RemoteKind } from '../remoteKind.js';
import { webdavFs } from './webdavFs.js';

/** Lets a user sync through a WebDAV share, with `useRemote`. */
export const webdavRemote = (): RemoteKind => ({
  id: 'webdav',
  name: 'WebDAV',
  action: 'Sign in',
  refusal:
    'The server does not accept this user name and password. Many services need an app password.',
  fields: [
    {
      name: 'url',
      label: 'Address',
      type: 'url',
      hint: 'A folder for this app alone. It is made if it is missing.',
    },
    { name: 'username', label: 'User name', type: 'text', isOptional: true },
    { name: 'password', label: 'Password', type: 'password', isOptional: true },
  ],
  open: ({ values: { url = '', username = '', password = '' } }) =>
    webdavFs({ url, credentials: { username, password } }),
  // Some services answer 403 when an allowance is used up, and no new login helps with that.
  isRefusal: ({ cause }) => cause === 401,
});
