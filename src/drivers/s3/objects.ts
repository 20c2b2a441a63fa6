import { resolveRange, streamOf } from '../../fs/bytes.js';
import type { Bytes, DriverEntry } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import type { ByteRange } from '../../fs/types.js';
import { childrenNamed } from '../xml.js';
import { valueOf, xmlOf, type S3Client, type S3Response } from './client.js';
import { isPlaceholder } from './removal.js';

export const SPAN_BYTES = 8 << 20;

export interface S3Object extends DriverEntry {
  etag: string;
  /** The ids of the latest writes, newest first. Empty for another program's object. */
  writes: string[];
}

/**
 * An ETag is a hash of the content, so it cannot tell one write from another. Each write adds an id
 * to the object, in Cache-Control because browsers show that header without any CORS rule.
 */
export const writesHeader = (writes: string[]) => ({
  'cache-control': `no-cache, cubbyfs-1=${writes.join('.')}`,
});

export function toObject(
  etag: string | null | undefined,
  writes: string[],
  size: number,
  modifiedAt: number,
): S3Object {
  if (!etag) {
    const message =
      "The server's ETag header is hidden. Add it to ExposeHeaders in the bucket's CORS rules.";
    throw new FsError('UNSUPPORTED', { message });
  }
  const bare = etag.replace(/^W\/|"/g, '');
  return {
    kind: 'file',
    size,
    modifiedAt,
    etag: `"${bare}"`,
    writes,
    version: `${bare}.${writes[0] ?? ''}`,
  };
}

function describe({ headers }: S3Response, size: number): S3Object {
  const writes =
    /cubbyfs-1=([\w.]+)/.exec(headers.get('cache-control') ?? '')?.[1]?.split('.') ?? [];
  return toObject(
    headers.get('etag'),
    writes,
    size,
    Date.parse(headers.get('last-modified') ?? '') || 0,
  );
}

export function headObject(client: S3Client, key: string): Promise<S3Object | undefined> {
  return retryConflicts(async () => {
    const response = await client.send({ method: 'HEAD', key, accepts: [404] });
    if (response.status === 404 || isPlaceholder(response)) return undefined;
    const length = response.headers.get('content-length');
    const object = describe(response, Number(length));
    if (length !== null && !response.headers.has('content-encoding')) return object;
    // R2 offers text compressed, and then gives no length. A listing has the stored size.
    for await (const {
      objects: [first],
    } of listPages(client, key, { 'max-keys': '1' })) {
      if (!first) continue;
      const isSame = first.key === key && toObject(first.etag, [], 0, 0).etag === object.etag;
      if (isSame) return { ...object, size: first.size };
      break;
    }
    throw new FsError('CONFLICT');
  });
}

async function readSpan(
  client: S3Client,
  key: string,
  { etag }: S3Object,
  start: number,
  end: number,
): Promise<Bytes> {
  if (start === end) return new Uint8Array();
  const headers = { range: `bytes=${start}-${end - 1}`, 'if-match': etag };
  const { status, body = new Uint8Array() } = await client.send({
    method: 'GET',
    key,
    headers,
    accepts: [404, 412, 416],
  });
  if (status >= 400) throw new FsError('CONFLICT');
  return status === 206 ? body : body.slice(start, end);
}

export async function readObject(client: S3Client, key: string, range: ByteRange) {
  let entry: S3Object | undefined;
  if (range.start === undefined && range.end === undefined) {
    const response = await client.send({
      method: 'GET',
      key,
      accepts: [404],
      maxBytes: SPAN_BYTES,
    });
    // SeaweedFS answers for a directory too, with an empty ETag.
    if (response.status === 404 || response.headers.get('etag') === '""') return undefined;
    if (isPlaceholder(response)) return undefined;
    if (response.body)
      return { entry: describe(response, response.body.length), body: response.body };
  }
  if (!(entry = await headObject(client, key))) return undefined;
  const object = entry;
  const [start, end] = resolveRange(range, object.size);
  if (end - start <= SPAN_BYTES)
    return { entry, body: await readSpan(client, key, object, start, end) };
  async function* spans() {
    for (let from = start; from < end; from += SPAN_BYTES) {
      yield await readSpan(client, key, object, from, Math.min(from + SPAN_BYTES, end));
    }
  }
  return { entry, body: streamOf(spans()) };
}

export interface Listing {
  objects: { key: string; etag: string; size: number; modifiedAt: number }[];
  prefixes: string[];
}

/** Every page of a listing. */
export async function* listPages(
  client: S3Client,
  prefix: string,
  options: Record<string, string> = {},
): AsyncGenerator<Listing, void> {
  let token: string | undefined;
  do {
    const query = {
      'list-type': '2',
      'encoding-type': 'url',
      prefix,
      ...options,
      ...(token && { 'continuation-token': token }),
    };
    const xml = xmlOf(await client.send({ method: 'GET', query }));
    if (xml?.name !== 'ListBucketResult') {
      throw new FsError('NO_ACCESS', {
        message: `${client.url} did not answer as an S3 server. Check the endpoint.`,
      });
    }
    const isEncoded = valueOf(xml, 'EncodingType') === 'url';
    const decode = (text = '') =>
      isEncoded ? decodeURIComponent(text.replaceAll('+', ' ')) : text;
    yield {
      objects: childrenNamed([xml], 'Contents').map((item) => ({
        key: decode(valueOf(item, 'Key')),
        etag: valueOf(item, 'ETag') ?? '',
        size: Number(valueOf(item, 'Size')),
        modifiedAt: Date.parse(valueOf(item, 'LastModified') ?? ''),
      })),
      prefixes: childrenNamed([xml], 'CommonPrefixes').map((item) =>
        decode(valueOf(item, 'Prefix')),
      ),
    };
    const hasMore = valueOf(xml, 'IsTruncated') === 'true';
    token = hasMore ? valueOf(xml, 'NextContinuationToken') : undefined;
    if (hasMore && !token) {
      const message =
        'The server cut a listing short, and did not say how to get the rest. It needs ListObjectsV2.';
      throw new FsError('UNSUPPORTED', { message });
    }
  } while (token);
}
