// The service worker's end of the relay.
import type { Bytes } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import {
  CLIENT_HEADER,
  listHeaders,
  RELAY_PREFIX,
  type RelayChunk,
  type RelayCommand,
  type RelayHead,
  type RelayRequest,
} from './relay.js';
import { errorResponse } from './respondWithFile.js';
import { workerScope, type RequestEvent } from './workerScope.js';

/** A port does not tell that its page has closed, or is frozen. */
const SILENCE_MS = 30_000;

/** Messages wait in the port until they are asked for. */
function inbox(port: MessagePort) {
  const early: unknown[] = [];
  let deliver: ((message: unknown) => void) | undefined;
  port.onmessage = ({ data }) => (deliver ? deliver(data) : early.push(data));
  return <T>() =>
    new Promise<T>((resolve, reject) => {
      if (early.length) return resolve(early.shift() as T);
      const message = 'The page that has this file open does not answer.';
      const timer = setTimeout(() => reject(new FsError('NO_ACCESS', { message })), SILENCE_MS);
      deliver = (data) => {
        clearTimeout(timer);
        deliver = undefined;
        resolve(data as T);
      };
    });
}

async function askPage(clientId: string, cubbyfsToken: string, request: Request) {
  const page = await workerScope().clients.get(clientId);
  if (!page) throw new FsError('NOT_FOUND', { message: 'The page that made this URL is closed.' });
  const { port1: port, port2 } = new MessageChannel();
  const next = inbox(port);
  const send = (command: RelayCommand) => port.postMessage(command);
  const headers = listHeaders(request.headers);
  const message: RelayRequest = { cubbyfsToken, method: request.method, headers };
  page.postMessage(message, [port2]);

  const { hasBody, ...head } = await next<RelayHead>();
  if (!hasBody) return new Response(null, head);
  const body = new ReadableStream<Bytes>(
    {
      async pull(controller) {
        send('pull');
        const { bytes, error } = await next<RelayChunk>();
        if (bytes) return controller.enqueue(bytes);
        port.close();
        if (error === undefined) controller.close();
        else controller.error(new Error(error));
      },
      cancel: () => send('cancel'),
    },
    { highWaterMark: 0 },
  );
  return new Response(body, head);
}

/**
 * Answers the URLs of `useFileUrl(fs, path, { serve: true })`, with bytes from the page that made
 * them. Call it first in a `fetch` listener. Returns whether the request was one of those.
 */
export function serveFileUrls(event: RequestEvent): boolean {
  const { request } = event;
  const root = `${workerScope().registration.scope}${RELAY_PREFIX}`;
  if (!request.url.startsWith(root)) return false;
  const [clientId, token = ''] = request.url.slice(root.length).split('/');
  event.respondWith(
    clientId
      ? askPage(clientId, token, request).catch((error: unknown) => errorResponse(error, request))
      : Promise.resolve(new Response(null, { headers: { [CLIENT_HEADER]: event.clientId ?? '' } })),
  );
  return true;
}
