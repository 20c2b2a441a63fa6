import {
  checkInteger,
  checkOptional,
  checkOptions,
  invalidArgument,
} from '../../base/arguments.js';
import { toFsError } from '../../base/errors.js';
import { createQueue } from '../../base/locks.js';
import { discardBody, lengthOf, unreachable } from '../../drivers/responses.js';
import { contentDisposition } from '../serve/fileHeaders.js';
import { RELAY_PREFIX } from '../serve/relay.js';
import { fileResponse } from '../serve/respondWithFile.js';
import { workerScope, type BackgroundFetch, type LastingEvent } from '../serve/workerScope.js';
import { compileUrlGlobs, decodedPath, type Globs } from './globs.js';
import { isPrivate } from './privacy.js';
import { createCacheWriter } from './cacheWriter.js';
import { openCacheStore, toCacheUrl, type CachedFile, type FileCachePlace } from './cacheStore.js';

type Urls = readonly (string | URL)[];

export interface FileCacheOptions extends FileCachePlace {
  /** What to keep and serve. By default, any stored file is served, and media and ranges kept. */
  include?: Globs | undefined;
  /** Wins over `include`. */
  exclude?: Globs | undefined;
  /** Never evicted. */
  pinned?: Globs | undefined;
  /** Fetched at install. The URLs that a function gives are served only if `include` allows. */
  precache?: Urls | (() => Urls | Promise<Urls>) | undefined;
  /** The most that the cache takes of the origin's quota: above 0, up to 1. Default 0.5. */
  quotaShare?: number | undefined;
  /** A further limit, in bytes. */
  maxBytes?: number | undefined;
  /** The `Cache-Control` of stored responses. Default `no-cache`. */
  cacheControl?: string | undefined;
  /** Lets stored HTML and SVG run script in the app's origin. */
  allowScripts?: boolean | undefined;
}

/** `match` and `handle` take a `FetchEvent`, or what Workbox gives a route. */
export interface FileCache {
  /** Adds the `install`, `fetch` and `backgroundfetchsuccess` listeners. Call it at start-up. */
  listen: () => void;
  match: (context: { request: Request }) => boolean;
  /** Answers from storage, or else from the network, and then keeps the whole file unless it is private. */
  handle: (
    context: { request: Request; event?: LastingEvent } & Partial<LastingEvent>,
  ) => Promise<Response>;
  /** Rejects if a file cannot be fetched. One that does not fit is skipped. */
  precache: () => Promise<void>;
  /** Stores the files of a finished Background Fetch that `match` accepts. */
  storeBackgroundFetch: (registration: BackgroundFetch) => Promise<void>;
  /** Fetches and stores a file, replacing an older one. Returns `false` if it does not fit. */
  add: (url: string | URL | Request) => Promise<boolean>;
  list: () => Promise<CachedFile[]>;
  has: (url: string | URL) => Promise<boolean>;
  delete: (url: string | URL) => Promise<boolean>;
  clear: () => Promise<void>;
}

/** A clone holds in memory what its slower reader has not taken, so large files are fetched anew. */
const MAX_CLONED_BYTES = 8 << 20;
/** A playing video asks for many ranges, and each must not bring a write or a failed fetch. */
const QUIET_MS = 30_000;

/** A request for all of the file, readable even if the page's own was opaque. */
function wholeRequest(request: Request): Request {
  const headers = new Headers();
  request.headers.forEach((value, name) => {
    if (!/^(range$|if-)/.test(name)) headers.set(name, value);
  });
  const credentials = request.mode === 'no-cors' ? 'same-origin' : request.credentials;
  return new Request(request.url, { headers, credentials, cache: 'no-store' });
}

function wholeSize(response: Response): number | undefined {
  if (response.status !== 206) return lengthOf(response);
  return Number(response.headers.get('content-range')?.split('/')[1]) || undefined;
}

/** Keeps whole responses in an `Fs`, and serves them with ranges, from a service worker. */
export function createFileCache(options: FileCacheOptions = {}): FileCache {
  checkOptions(options);
  const { include, precache = [], quotaShare = 0.5, maxBytes = Infinity, allowScripts } = options;
  if (typeof quotaShare !== 'number' || !(quotaShare > 0 && quotaShare <= 1)) {
    throw invalidArgument('quotaShare', 'above 0, and at most 1', quotaShare);
  }
  if (maxBytes !== Infinity) checkInteger('maxBytes', maxBytes, 0);
  checkOptional('allowScripts', allowScripts, 'boolean');
  checkOptional('cacheControl', options.cacheControl, 'string');
  const checkUrls = (urls: Urls) => {
    if (!Array.isArray(urls)) throw invalidArgument('precache', 'a list of URLs', urls);
    return new Set((urls as Urls).map(toCacheUrl));
  };
  const listed = checkUrls(typeof precache === 'function' ? [] : precache);
  const isIncluded = compileUrlGlobs('include', include);
  const isExcluded = compileUrlGlobs('exclude', options.exclude);
  const isPinned = compileUrlGlobs('pinned', options.pinned);
  const cacheStore = openCacheStore(options);
  const cacheWriter = createCacheWriter(cacheStore, { quotaShare, maxBytes, isPinned });
  const inTurn = createQueue();
  /** URLs that a miss is fetching now, or failed to fetch a moment ago. */
  const busy = new Set<string>();
  let lastUse: { url: string; at: number } | undefined;

  const accepts = (url: string) =>
    url.startsWith('http') &&
    !url.includes(`/${RELAY_PREFIX}`) &&
    !isExcluded(url) &&
    (include === undefined || isIncluded(url) || listed.has(url));

  const fetchWhole = (request: Request) =>
    fetch(wholeRequest(request)).catch((cause: unknown) => Promise.reject(unreachable(cause)));

  /**
   * Stores the response that `obtain` returns. If it returns a result instead, that is passed on. A
   * failure is reported to the tabs.
   */
  const keep = (url: string, obtain: () => Promise<Response | boolean>) =>
    inTurn(url, async () => {
      try {
        const response = await obtain();
        if (typeof response === 'boolean') return response;
        lastUse = undefined;
        return await cacheWriter.store(url, response).finally(() => discardBody(response));
      } catch (thrown) {
        const error = toFsError(thrown, url);
        cacheStore.announce({
          type: 'write-failed',
          url,
          error: error.message,
          errorCode: error.code,
        });
        throw error;
      }
    });

  async function add(input: string | URL | Request): Promise<boolean> {
    const url = toCacheUrl(input instanceof Request ? input.url : input);
    return keep(url, async () => {
      if (!(await cacheWriter.admits(url, undefined))) return false;
      const old = await cacheStore.find(url);
      const response = await fetchWhole(input instanceof Request ? input : new Request(url));
      const isUnchanged = response.ok && old?.headers.etag === response.headers.get('etag');
      if (!isUnchanged) return response;
      discardBody(response);
      return true;
    });
  }

  async function keepAfterMiss(url: string, request: Request, response: Response) {
    const size = wholeSize(response);
    const copy = response.status === 200 && (size ?? Infinity) <= MAX_CLONED_BYTES;
    const clone = copy ? response.clone() : undefined;
    let isRefused = false as boolean;
    busy.add(url);
    try {
      await keep(url, async () => {
        if (await cacheStore.find(url)) return true;
        if (!(await cacheWriter.admits(url, size))) return false;
        const whole = clone ?? (await fetchWhole(request));
        // The headers of an opaque response are seen only now.
        isRefused = whole.ok && isPrivate(wholeRequest(request), whole);
        if (isRefused) discardBody(whole);
        return !isRefused && whole;
      });
      if (isRefused) setTimeout(() => busy.delete(url), QUIET_MS);
      else busy.delete(url);
    } catch {
      // The error is ignored here, since the page already has its response and the tabs were told
      // of the failure.
      setTimeout(() => busy.delete(url), QUIET_MS);
    } finally {
      if (clone) discardBody(clone);
    }
  }

  async function noteUse(url: string) {
    const usedAt = Date.now();
    if (lastUse?.url === url && usedAt - lastUse.at < QUIET_MS) return;
    lastUse = { url, at: usedAt };
    // This only orders eviction, so a full disk or a lost race is ignored.
    await Promise.allSettled([cacheStore.amend(url, { usedAt, isPinned: isPinned(url) })]);
  }

  async function fromStorage(url: string, request: Request) {
    const record = await cacheStore.find(url);
    if (!record) return undefined;
    const name = decodedPath(new URL(url)).replace(/.*\//s, '');
    const headers = {
      'content-disposition': contentDisposition('inline', name),
      ...record.headers,
      'cache-control': options.cacheControl ?? 'no-cache',
    };
    try {
      const path = cacheStore.bodyPath(record.body);
      return await fileResponse(cacheStore.fs, path, request, { headers, allowScripts });
    } catch (error) {
      // A record that has lost its bytes would keep the file from being stored again.
      await cacheStore.exclusively(async () => {
        const isLost = ['NOT_FOUND', 'CORRUPT'].includes(toFsError(error).code);
        if (isLost && (await cacheStore.find(url))?.body === record.body)
          await cacheStore.remove(record);
      });
      return undefined;
    }
  }

  const isRead = ({ method }: Request) => method === 'GET' || method === 'HEAD';

  const cache: FileCache = {
    match: ({ request }) => isRead(request) && accepts(toCacheUrl(request.url)),
    async handle(context) {
      const { request } = context;
      const event = context.event ?? context;
      if (!isRead(request)) return fetch(request);
      const url = toCacheUrl(request.url);
      // Storage that fails must not take the network away too.
      const stored = await fromStorage(url, request).catch(() => undefined);
      if (stored) {
        const noting = noteUse(url);
        event.waitUntil?.(noting);
        return stored;
      }
      const response = await fetch(request);
      const isMedia = request.headers.has('range') || /^(video|audio)$/.test(request.destination);
      const isWanted = request.method === 'GET' && (include !== undefined || isMedia);
      const mayKeep = response.type === 'opaque' || (response.ok && !isPrivate(request, response));
      if (isWanted && mayKeep && !busy.has(url)) {
        const keeping = keepAfterMiss(url, request, response);
        event.waitUntil?.(keeping);
      }
      return response;
    },
    async precache() {
      const urls = typeof precache === 'function' ? checkUrls(await precache()) : listed;
      for (const url of urls) if (!isExcluded(url)) await add(url);
    },
    async storeBackgroundFetch(registration) {
      for (const { request, responseReady } of await registration.matchAll()) {
        if (!cache.match({ request })) continue;
        // One bad file must not cost the others. Tabs hear of it.
        await Promise.allSettled([keep(toCacheUrl(request.url), () => responseReady)]);
      }
    },
    listen() {
      const scope = workerScope();
      scope.addEventListener('install', (event) => event.waitUntil(cache.precache()));
      scope.addEventListener('fetch', (event) => {
        if (cache.match(event)) event.respondWith(cache.handle(event));
      });
      scope.addEventListener('backgroundfetchsuccess', (event) =>
        event.waitUntil(cache.storeBackgroundFetch(event.registration)),
      );
    },
    add,
    list: cacheStore.list,
    has: cacheStore.has,
    delete: cacheStore.delete,
    clear: cacheStore.clear,
  };
  return cache;
}
