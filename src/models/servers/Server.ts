import { checkString } from '../../base/arguments.js';

function urlOf(baseUrl: string): URL {
  checkString('baseUrl', baseUrl);
  const page = (globalThis as { location?: Location }).location?.href;
  const isUrl = /^https?:\/\/[^/]/i.test(baseUrl) || (baseUrl.startsWith('/') && page);
  // The value is not repeated, since people paste their key into the wrong field.
  if (!isUrl)
    throw new Error(
      'baseUrl must start with http:// or https://, or with / for a route of this site.',
    );
  let url: URL;
  try {
    url = new URL(baseUrl, page);
  } catch {
    throw new Error('baseUrl is not a valid URL.');
  }
  if (url.username || url.password) throw new Error('baseUrl cannot hold a password. Use apiKey.');
  url.pathname = url.pathname.replace(/(\/chat\/completions)?\/*$/, '/');
  return url;
}

/** A browser gives one and the same error for a server that is down and for one that CORS hides. */
function unreachable(url: URL): Error {
  const origin = (globalThis as { location?: Location }).location?.origin;
  const checks = ['that the server is running', 'that baseUrl is right'];
  if (origin && origin !== url.origin)
    checks.push(`that the server allows ${origin} through CORS (for Ollama, set OLLAMA_ORIGINS)`);
  if (origin?.startsWith('https:') && url.protocol === 'http:')
    checks.push('that the browser lets this https page call an http address');
  return new Error(`Could not reach ${url.origin}. Check ${checks.join(', and ')}.`);
}

/** A server that speaks OpenAI's protocol. */
export class Server {
  readonly url: URL;
  readonly apiKey: string;

  constructor({ baseUrl, apiKey }: { baseUrl: string; apiKey?: string | undefined }) {
    this.url = urlOf(baseUrl);
    const key = typeof apiKey === 'string' ? apiKey.trim() : (apiKey ?? '');
    if (typeof key !== 'string' || /[^ -~]/.test(key))
      throw new Error('apiKey must be text of plain ASCII characters. Copy it again.');
    this.apiKey = key;
  }

  /** `path` is relative to the base URL. With a `body`, the request is a POST of that as JSON. */
  async fetch(path: string, body?: object, signal?: AbortSignal): Promise<Response> {
    const url = new URL(path, this.url);
    url.search = this.url.search;
    const headers = {
      ...(body && { 'content-type': 'application/json' }),
      ...(this.apiKey && { authorization: `Bearer ${this.apiKey}` }),
    };
    const method = body ? 'POST' : 'GET';
    return fetch(url, { method, headers, body: body && JSON.stringify(body), signal }).catch(() => {
      signal?.throwIfAborted();
      throw unreachable(url);
    });
  }
}
