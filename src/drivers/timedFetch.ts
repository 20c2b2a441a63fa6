// A `fetch` that gives up on a server which stops answering, before its headers or amid its body.
import type { Bytes } from '../fs/driver.js';

const TIMEOUT_MS = 60_000;
/** The time for an upload grows with its size, for a link as slow as this. */
const SLOWEST_BYTES_PER_MS = 5;

/**
 * `explain` makes the error for a connection that fails or is silent. `heldMs` is how long the
 * server may hold the request on purpose, and `init.signal` ends that wait.
 */
export async function timedFetch(
  url: string,
  init: RequestInit & { body: string | Bytes | Blob | undefined },
  explain: (cause: unknown) => Error,
  heldMs = 0,
): Promise<Response> {
  const controller = new AbortController();
  async function inTime<T>(step: Promise<T>, bytes = 0): Promise<T> {
    const timer = setTimeout(
      () => controller.abort(new Error('It did not answer in time')),
      Math.min(TIMEOUT_MS + heldMs + bytes / SLOWEST_BYTES_PER_MS, 2 ** 31 - 1),
    );
    return step.catch((cause) => Promise.reject(explain(cause))).finally(() => clearTimeout(timer));
  }
  const { body = '', signal } = init;
  const abort = () => controller.abort();
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  const sending = fetch(url, { ...init, signal: controller.signal }).finally(() =>
    signal?.removeEventListener('abort', abort),
  );
  const response = await inTime(
    sending,
    typeof body === 'object' && 'size' in body ? body.size : body.length,
  );
  if (!response.body || [204, 205, 304].includes(response.status)) return response;
  const reader = response.body.getReader();
  // The time runs only while the caller waits for more, so a slow reader is never cut off.
  const timed = new ReadableStream<Bytes>({
    async pull(stream) {
      const { done, value } = await inTime(reader.read());
      if (done) stream.close();
      else stream.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  });
  return new Response(timed, { status: response.status, headers: response.headers });
}
