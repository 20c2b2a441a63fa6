// A stand-in for Dropbox on loopback, written from its API spec. The real service is never called.
import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, vi } from 'vitest';
import { PLAIN_HTTP_HOST } from './chromium.js';
import { Account, fail } from './dropboxAccount.js';
import { listen } from './s3.js';

export const CLIENT_ID = 'test-app-key';
const newToken = () => randomBytes(12).toString('hex');
const hostOf = (route) =>
  /\/(up|down)load/.test(route) ? 'content' : route.endsWith('longpoll') ? 'notify' : 'api';

function createStandIn() {
  const [codes, grants, tokens] = [new Map(), new Map(), new Map()];
  const events = new EventEmitter().setMaxListeners(0);
  const dropbox = {
    /** Starts again with an empty account. */
    reset() {
      for (const map of [codes, grants, tokens]) map.clear();
      Object.assign(dropbox, {
        account: new Account(() => events.emit('change')),
        /** The route of each call to the API. */
        calls: [],
        /** `alter(route)` may give `{ status, body }` to answer with. */
        alter: undefined,
        backoff: undefined,
      });
    },
    issueToken(grant) {
      const token = newToken();
      tokens.set(token, grant);
      return token;
    },
    expireTokens: () => tokens.clear(),
    /** As when the user unlinks the app. */
    revokeLogins: () => (grants.clear(), tokens.clear()),
    logins: () => [...grants.keys()],
    /** How many long polls are being held. */
    listeners: () => events.listenerCount('change'),
    handle,
  };

  function consentPage(query) {
    const { client_id, response_type, code_challenge_method, redirect_uri, state } = query;
    if ([client_id, response_type, code_challenge_method].join() !== `${CLIENT_ID},code,S256`)
      fail(400, 'Bad request');
    const code = newToken();
    codes.set(code, query);
    const link = (answer) => `${redirect_uri}?${new URLSearchParams({ ...answer, state })}`;
    return `<!doctype html><link rel="icon" href="data:,"><a href="${link({ code })}">Allow</a>
      <a href="${link({ error: 'access_denied' })}">Cancel</a>`;
  }

  function grantTokens({ grant_type, code, code_verifier = '', refresh_token, ...rest }) {
    const asked = codes.get(code);
    codes.delete(code);
    const isGood =
      grant_type === 'refresh_token'
        ? grants.has(refresh_token)
        : asked?.code_challenge ===
            createHash('sha256').update(code_verifier).digest('base64url') &&
          asked.redirect_uri === rest.redirect_uri;
    if (!isGood || rest.client_id !== CLIENT_ID) fail(400, { error: 'invalid_grant' });
    const fresh = asked?.token_access_type === 'offline' ? newToken() : undefined;
    if (fresh) grants.set(fresh, asked.scope.split(' '));
    const access_token = dropbox.issueToken(fresh ?? refresh_token);
    return { access_token, token_type: 'bearer', expires_in: 14_400, refresh_token: fresh };
  }

  async function longPoll({ cursor, timeout = 30 }, response) {
    if (timeout < 30 || timeout > 480) fail(400, 'timeout is out of range');
    const { account } = dropbox;
    const closed = new AbortController();
    response.on('close', () => closed.abort());
    const signal = AbortSignal.any([closed.signal, AbortSignal.timeout(timeout * 1000)]);
    while (!account.hasChanges(cursor) && !signal.aborted)
      await once(events, 'change', { signal }).catch(() => {});
    return { changes: account.hasChanges(cursor), backoff: dropbox.backoff };
  }

  async function callApi(route, { headers }, body, response) {
    const host = hostOf(route);
    if ((headers['x-forwarded-host'] ?? headers.host) !== `${host}.dropboxapi.com`)
      fail(404, 'Unknown route on this host');
    dropbox.calls.push(route);
    const altered = dropbox.alter?.(route);
    if (altered) fail(altered.status, altered.body);
    const isUpload = route.includes('/upload');
    const type = host !== 'content' ? 'application/json' : isUpload && 'application/octet-stream';
    if (body.length && headers['content-type'] !== type) fail(400, 'Bad Content-Type');
    const json = host === 'content' ? headers['dropbox-api-arg'] : `${body}` || 'null';
    if (host === 'content' && /[^ -~]/.test(json)) fail(400, 'Could not decode input as JSON');
    const argument = JSON.parse(json);
    if (host === 'notify')
      return headers.authorization ? fail(400, 'No login here') : longPoll(argument, response);

    const token = headers.authorization?.replace('Bearer ', '');
    if (!tokens.has(token)) fail(401, ['expired_access_token']);
    const grant = tokens.get(token);
    if (route === 'auth/token/revoke') return (grants.delete(grant), tokens.delete(token), null);
    const reads = route === 'files/download' ? 'content.read' : 'content.write';
    const scope = `files.${/list_folder|get_metadata/.test(route) ? 'metadata.read' : reads}`;
    if (grants.get(grant)?.includes(scope) === false) fail(401, ['missing_scope']);
    const result = dropbox.account[route.slice('files/'.length)](argument, body);
    if (route !== 'files/download') return result;
    const escape = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
    const described = JSON.stringify(result.metadata).replace(/[^ -~]/g, escape);
    response.setHeader('dropbox-api-result', described);
    const [, start, end] = /^bytes=(\d+)-(\d+)$/.exec(headers.range) ?? [];
    if (start) response.statusCode = 206;
    return start ? result.content.subarray(+start, +end + 1) : result.content;
  }

  async function handle(request, response) {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost');
    const query = Object.fromEntries(searchParams);
    response.setHeader('access-control-allow-origin', '*');
    response.setHeader('access-control-expose-headers', 'dropbox-api-result');
    response.setHeader(
      'access-control-allow-headers',
      'authorization, content-type, dropbox-api-arg, range',
    );
    if (request.method === 'OPTIONS') return response.end();
    let answer;
    try {
      const body = Buffer.concat(await request.toArray());
      if (pathname === '/oauth2/authorize') answer = consentPage(query);
      else if (pathname === '/oauth2/token')
        answer = grantTokens({ ...query, ...Object.fromEntries(new URLSearchParams(`${body}`)) });
      else answer = await callApi(pathname.slice('/2/'.length), request, body, response);
    } catch (error) {
      response.statusCode = error.status ?? 500;
      answer = error.body ?? error.stack;
    }
    const isText = typeof answer === 'string';
    if (Buffer.isBuffer(answer)) return response.end(answer);
    response.setHeader('content-type', isText ? 'text/html' : 'application/json');
    response.end(isText ? answer : JSON.stringify(answer));
  }

  dropbox.reset();
  beforeEach(dropbox.reset);
  return dropbox;
}

/** For Node. While this file's tests run, `fetch` reaches the stand-in and nothing else. */
export function setUpDropbox() {
  const dropbox = createStandIn();
  let server;
  beforeAll(async () => {
    server = await listen(dropbox.handle);
    const { fetch } = globalThis;
    vi.stubGlobal('fetch', (url, init = {}) => {
      const { host, pathname, search } = new URL(url);
      const headers = new Headers(init.headers);
      headers.set('x-forwarded-host', host);
      return fetch(`http://127.0.0.1:${server.port}${pathname}${search}`, { ...init, headers });
    });
  });
  // `fetch` stays as it is, so that a late request cannot leave this machine.
  afterAll(() => server.close());
  return dropbox;
}

/** For Chromium. With `launchOptions`, Dropbox's host names lead to the stand-in, over TLS. */
export function setUpDropboxHosts() {
  const dropbox = createStandIn();
  let server;
  beforeAll(async () => {
    const dir = mkdtempSync(join(tmpdir(), 'cubbyfs-tls-'));
    const command = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=stand-in -keyout key -out cert';
    execFileSync('openssl', command.split(' '), { cwd: dir, stdio: 'ignore' });
    const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(dir, name)));
    rmSync(dir, { recursive: true });
    server = createServer({ key, cert }, dropbox.handle).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const rules = [
      `MAP *dropbox* 127.0.0.1:${server.address().port}`,
      `MAP ${PLAIN_HTTP_HOST} 127.0.0.1`,
    ];
    dropbox.launchOptions = { args: [`--host-resolver-rules=${rules}`], ignoreHTTPSErrors: true };
  });
  afterAll(() => (server.closeAllConnections(), void server.close()));
  return dropbox;
}
