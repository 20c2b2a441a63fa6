// The page's end of the relay.
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { nameOf, normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import {
  CLIENT_HEADER,
  listHeaders,
  RELAY_PREFIX,
  type RelayChunk,
  type RelayCommand,
  type RelayHead,
  type RelayRequest,
} from './relay.js';
import { errorResponse, respondWithFile, type RespondWithFileOptions } from './respondWithFile.js';

export interface FileUrl {
  url: string;
  revoke(): void;
}

interface Share {
  respond(request: Pick<Request, 'method' | 'headers'>): Promise<Response>;
  /** Ends each response that is still being read. */
  stops: Set<() => void>;
}

const shares = /* @__PURE__ */ new Map<string, Share>();
const bases = /* @__PURE__ */ new WeakMap<ServiceWorker, Promise<string | undefined>>();

/** Absent on plain-http pages, and on a server. */
export const serviceWorkers = (): ServiceWorkerContainer | undefined =>
  (globalThis as { navigator?: Partial<Navigator> }).navigator?.serviceWorker;

async function answer({ cubbyfsToken, method, headers }: RelayRequest, port: MessagePort) {
  const share = shares.get(cubbyfsToken);
  const request = { method, headers: new Headers(headers) };
  const response = await (share?.respond(request) ??
    errorResponse(new FsError('NOT_FOUND'), request));
  const reader = response.body?.getReader();
  const send = (message: RelayHead | RelayChunk) => port.postMessage(message);
  const end = (last: RelayChunk) => {
    send(last);
    port.close();
    share?.stops.delete(stop);
    // A body that has failed has nothing left to cancel.
    reader?.cancel().catch(() => {});
  };
  const stop = () => end({ error: 'The URL was revoked.' });

  send({ status: response.status, headers: listHeaders(response.headers), hasBody: !!reader });
  if (!reader) return port.close();
  if (share && !shares.has(cubbyfsToken)) return stop();
  share?.stops.add(stop);
  port.onmessage = ({ data }: MessageEvent<RelayCommand>) => {
    if (data === 'cancel') return end({});
    reader.read().then(
      ({ value }) => (value ? send({ bytes: value }) : end({})),
      (error: unknown) => end({ error: String(error) }),
    );
  };
}

function onMessage({ data, ports: [port] }: MessageEvent<Partial<RelayRequest> | null>) {
  if (port && typeof data?.cubbyfsToken === 'string') void answer(data as RelayRequest, port);
}

async function findBase(container: ServiceWorkerContainer): Promise<string | undefined> {
  const root = `${(await container.ready).scope}${RELAY_PREFIX}`;
  // A worker that does not relay lets this through to the network, which may be down.
  const response = await fetch(root, { method: 'HEAD' }).catch(() => undefined);
  const clientId = response?.headers.get(CLIENT_HEADER);
  return clientId ? `${root}${clientId}/` : undefined;
}

/** A URL that reaches this one file. There is none unless the page's service worker relays. */
export async function shareFile(
  fs: Fs,
  path: string,
  options: RespondWithFileOptions,
): Promise<FileUrl | undefined> {
  const container = serviceWorkers();
  const worker = container?.controller;
  if (!container || !worker) return undefined;
  if (!bases.has(worker)) bases.set(worker, findBase(container));
  const base = await bases.get(worker);
  if (!base) return undefined;

  // The listener stays, so that a revoked URL is a 404 and not a wait.
  container.addEventListener('message', onMessage);
  container.startMessages();
  const token = randomId(16);
  // The browser must not keep what a vault has decrypted.
  const headers = { 'cache-control': 'no-store' };
  const share: Share = {
    respond: (request) => respondWithFile(fs, path, request, { ...options, headers }),
    stops: new Set(),
  };
  shares.set(token, share);
  return {
    url: `${base}${token}/${encodeURIComponent(nameOf(normalize(path)))}`,
    revoke() {
      shares.delete(token);
      for (const stop of share.stops) stop();
    },
  };
}
