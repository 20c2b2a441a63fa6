import { checkOptional, checkRecord, invalidArgument } from '../../base/arguments.js';
import { record, tryJson } from '../../base/fields.js';
import type { RemoteKind, RemoteLogin } from '../remoteKind.js';
import { createClient, unreachable, type DropboxFsOptions } from './client.js';
import { dropboxFs } from './dropboxFs.js';
import type { Attempt } from './oauth.js';

export interface DropboxRemoteOptions {
  /** The "App key" in Dropbox's App Console. It is no secret. */
  clientId: string;
  /**
   * Where Dropbox sends the user back to: a page that calls `useRemote`, and that is listed in the
   * App Console. Default: this page, without its query and hash.
   */
  redirectUri?: string | undefined;
}

/** In `sessionStorage`. The number is the format's version. */
const ATTEMPT_KEY = 'cubbyfs:1:dropbox-sign-in';

const loadOauth = () => import('./oauth.js').catch((cause) => Promise.reject(unreachable(cause)));

/** Access tokens last a few hours, and are kept only in memory. */
function tokensOf(clientId: string, { values }: RemoteLogin): DropboxFsOptions {
  let current: Promise<string> | undefined;
  return {
    async getAccessToken(refused) {
      const asked = current;
      const known = await asked?.catch(() => undefined);
      if (known !== undefined && known !== refused) return known;
      // Requests that are refused together share one new token.
      if (current && current !== asked) return current;
      return (current = loadOauth().then(({ fetchAccessToken }) =>
        fetchAccessToken(clientId, values.refreshToken ?? ''),
      ));
    },
  };
}

/** Shows `url` as this page's address, and tells the app's router. */
function returnTo(url: string): void {
  history.replaceState(history.state, '', url);
  dispatchEvent(new PopStateEvent('popstate', { state: history.state as unknown }));
  dispatchEvent(new HashChangeEvent('hashchange', { newURL: url }));
}

/**
 * Lets a user sync through Dropbox, with `useRemote`. Signing in leaves the page for Dropbox and
 * comes back, since phones and installed apps handle a pop-up badly.
 */
export function dropboxRemote(options: DropboxRemoteOptions): RemoteKind {
  checkRecord('The options', options);
  const { clientId, redirectUri } = options as DropboxRemoteOptions;
  if (typeof clientId !== 'string' || !clientId)
    throw invalidArgument('clientId', 'the app key from Dropbox’s App Console', clientId);
  checkOptional('redirectUri', redirectUri, 'string');
  return {
    id: 'dropbox',
    name: 'Dropbox',
    action: 'Sign in to Dropbox',
    refusal: 'Your Dropbox login has expired, or was revoked. Sign in again.',
    fields: [],
    async signIn() {
      const { href, origin, pathname } = location;
      const back = new URL(redirectUri ?? origin + pathname, href).href;
      const { url, attempt } = await (await loadOauth()).beginAttempt(clientId, back);
      sessionStorage.setItem(ATTEMPT_KEY, JSON.stringify({ ...attempt, href }));
      location.assign(url);
      return undefined;
    },
    resumeSignIn() {
      const answer = new URLSearchParams(location.search);
      if (!answer.has('state')) return undefined;
      const stored = record(tryJson(sessionStorage.getItem(ATTEMPT_KEY) ?? ''));
      // The address may be the answer to another sign-in of the app's, or a forged one.
      if (stored.state !== answer.get('state')) return undefined;
      const attempt = stored as unknown as Attempt & { href: string };
      sessionStorage.removeItem(ATTEMPT_KEY);
      returnTo(attempt.href);
      return loadOauth().then(async ({ finishAttempt }) => ({
        values: { refreshToken: await finishAttempt(clientId, attempt, answer) },
      }));
    },
    signOut: (login) => createClient(tokensOf(clientId, login)).call('auth/token/revoke', null),
    open: (login) => dropboxFs(tokensOf(clientId, login)),
    isRefusal: ({ cause }) => cause === 401,
  };
}
