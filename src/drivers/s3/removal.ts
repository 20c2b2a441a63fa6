// A conditional removal on a server that obeys conditions on PUT but not on DELETE. The file is
// first replaced, conditionally, by a placeholder. Readers take that for no file, and no writer's
// condition matches it, so nothing can be written that the DELETE which follows would destroy.
import { encodeText } from '../../fs/bytes.js';
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { sleep } from '../../base/sleep.js';
import type { S3Client, S3Response } from './client.js';

const CACHE_CONTROL = 'no-cache, cubbyfs-1-removed';
/**
 * The size of a removal's placeholder object. A listing shows no headers, so each object of this
 * size is fetched to see whether it is one.
 */
export const PLACEHOLDER_BYTES = 1021;
/**
 * A client sends no DELETE later than this after writing its placeholder, which is well before
 * another client treats that as abandoned.
 */
const DELETE_WITHIN_MS = 5000;
/** A placeholder that has been watched for this long was left by a client that stopped. */
const ABANDONED_MS = 30_000;
/**
 * A placeholder this old is abandoned whatever the clocks say, since S3 refuses clocks that are
 * over 15 minutes apart.
 */
const LONG_ABANDONED_MS = 20 * 60_000;

export const isPlaceholder = ({ headers }: S3Response): boolean =>
  headers.get('cache-control') === CACHE_CONTROL;

async function findPlaceholder(client: S3Client, key: string) {
  const response = await client.send({ method: 'HEAD', key, accepts: [404] });
  if (!isPlaceholder(response)) return undefined;
  const header = (name: string) => response.headers.get(name) ?? '';
  return { etag: header('etag').replace(/^W\//, ''), at: Date.parse(header('last-modified')) };
}

export async function removeByPlaceholder(client: S3Client, key: string, etag: string) {
  const startedAt = Date.now();
  const { status, isRepeat } = await client.send({
    method: 'PUT',
    key,
    headers: { 'if-match': etag, 'cache-control': CACHE_CONTROL },
    body: encodeText(`Removed by cubbyfs ${randomId()}`.padEnd(PLACEHOLDER_BYTES)),
    accepts: [404, 409, 412],
  });
  if (status >= 300) {
    // If an attempt whose answer was lost left the placeholder, the file is gone as was asked.
    if (isRepeat && (await findPlaceholder(client, key))) return;
    throw new FsError('CONFLICT');
  }
  // A DELETE whose answer was lost is not sent again, since a new file may be there by then. The
  // file is gone whether or not it arrives.
  const deadline = startedAt + DELETE_WITHIN_MS;
  await Promise.allSettled([client.send({ method: 'DELETE', key, accepts: [404], deadline })]);
}

/** Waits while a removal of `key` is under way. Returns the ETag of a placeholder that was left. */
export async function abandonedPlaceholder(client: S3Client, key: string) {
  let watched: { etag: string; since: number } | undefined;
  for (let delayMs = 50; ; delayMs = Math.min(delayMs * 2, 2000)) {
    const found = await findPlaceholder(client, key);
    if (!found) return undefined;
    if (found.etag !== watched?.etag) watched = { etag: found.etag, since: Date.now() };
    const isOld = client.now() - found.at > LONG_ABANDONED_MS;
    if (isOld || Date.now() - watched.since > ABANDONED_MS) return found.etag;
    await sleep(delayMs);
  }
}
