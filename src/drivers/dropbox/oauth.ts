// OAuth with PKCE, which needs no secret and no server. This is loaded on first use.
import * as oauth from 'oauth4webapi';
import { FsError } from '../../base/errors.js';
import { loginRefused, unreachable } from './client.js';

const SERVER = {
  issuer: 'https://www.dropbox.com',
  token_endpoint: 'https://api.dropboxapi.com/oauth2/token',
};
const SCOPE = 'files.content.read files.content.write files.metadata.read';
const TIMEOUT_MS = 30_000;

/** What a tab must remember while it is at Dropbox. */
export interface Attempt {
  state: string;
  verifier: string;
  redirectUri: string;
}

const inTime = () => ({ signal: AbortSignal.timeout(TIMEOUT_MS) });

export async function beginAttempt(clientId: string, redirectUri: string) {
  const [state, verifier] = [oauth.generateRandomState(), oauth.generateRandomCodeVerifier()];
  const query = new URLSearchParams({
    client_id: clientId,
    response_type: 'code',
    redirect_uri: redirectUri,
    state,
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
    token_access_type: 'offline',
    scope: SCOPE,
  });
  const url = `${SERVER.issuer}/oauth2/authorize?${query.toString()}`;
  return { url, attempt: { state, verifier, redirectUri } satisfies Attempt };
}

/** Trades the `answer` that Dropbox has sent the user back with for a refresh token. */
export async function finishAttempt(clientId: string, attempt: Attempt, answer: URLSearchParams) {
  const client = { client_id: clientId };
  try {
    const response = await oauth.authorizationCodeGrantRequest(
      SERVER,
      client,
      oauth.None(),
      oauth.validateAuthResponse(SERVER, client, answer, attempt.state),
      attempt.redirectUri,
      attempt.verifier,
      inTime(),
    );
    const tokens = await oauth.processAuthorizationCodeResponse(SERVER, client, response);
    if (!tokens.refresh_token) throw new Error('There is no refresh token.');
    return tokens.refresh_token;
  } catch (cause) {
    const message =
      answer.get('error') === 'access_denied'
        ? 'You did not let this app use your Dropbox, so nothing was connected.'
        : 'Signing in to Dropbox did not work. Check the connection, and try again.';
    throw new FsError('NO_ACCESS', { message, cause });
  }
}

export async function fetchAccessToken(clientId: string, refreshToken: string): Promise<string> {
  const client = { client_id: clientId };
  try {
    const response = await oauth.refreshTokenGrantRequest(
      SERVER,
      client,
      oauth.None(),
      refreshToken,
      inTime(),
    );
    return (await oauth.processRefreshTokenResponse(SERVER, client, response)).access_token;
  } catch (error) {
    const isRefused = error instanceof oauth.ResponseBodyError && error.status !== 429;
    throw isRefused ? loginRefused() : unreachable(error);
  }
}
