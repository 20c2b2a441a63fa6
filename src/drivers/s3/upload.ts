import { chunksOf, concat, isBytes, streamOf } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';
import { guessType } from '../../fs/entry.js';
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { valueOf, xmlOf, type S3Client, type S3Response } from './client.js';
import { headObject, SPAN_BYTES, toObject, writesHeader, type S3Object } from './objects.js';
import { abandonedPlaceholder } from './removal.js';

/** A write whose answer was lost can be recognised until this many more have followed it. */
const MAX_WRITES = 32;
/** S3 says 404 if the object has gone, and 409 if another write is under way. */
const LOST_RACE = [404, 409, 412];

/** Regroups chunks into parts of one size, as some servers demand, and a last shorter one. */
async function* partsOf(chunks: AsyncIterable<Bytes>): AsyncGenerator<Bytes, void> {
  let held: Bytes[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    held.push(chunk);
    if ((size += chunk.length) < SPAN_BYTES) continue;
    let rest = concat(held);
    for (; rest.length >= SPAN_BYTES; rest = rest.subarray(SPAN_BYTES))
      yield rest.subarray(0, SPAN_BYTES);
    [held, size] = [[rest], rest.length];
  }
  if (size) yield concat(held);
}

/** A stream that fits in one part becomes bytes, which can be sent again after a lost race. */
export async function gather(stream: ByteStream): Promise<Bytes | ByteStream> {
  const parts = partsOf(chunksOf(stream));
  const { value: first = new Uint8Array() } = (await parts.next()) as { value?: Bytes };
  if (first.length < SPAN_BYTES) return first;
  async function* all() {
    yield first;
    yield* parts;
  }
  return streamOf(all());
}

type Headers = Record<string, string>;

async function putInParts(
  client: S3Client,
  key: string,
  stream: ByteStream,
  headers: Headers,
  condition: Headers,
) {
  const started = await client.send({ method: 'POST', key, query: { uploads: '' }, headers });
  const query = { uploadId: valueOf(xmlOf(started), 'UploadId') ?? '' };
  let response: S3Response | undefined;
  try {
    const parts: string[] = [];
    let size = 0;
    for await (const body of partsOf(chunksOf(stream))) {
      const partNumber = String(parts.length + 1);
      const sent = await client.send({ method: 'PUT', key, query: { partNumber, ...query }, body });
      const { etag } = toObject(sent.headers.get('etag'), [], 0, 0);
      parts.push(`<Part><PartNumber>${partNumber}</PartNumber><ETag>${etag}</ETag></Part>`);
      size += body.length;
    }
    const body = `<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`;
    const completion = { ...condition, 'content-type': 'application/xml' };
    response = await client.send({
      method: 'POST',
      key,
      query,
      headers: completion,
      body,
      accepts: LOST_RACE,
    });
    return { response, size, etag: valueOf(xmlOf(response), 'ETag') };
  } finally {
    // Parts cost money until they are dropped. If this fails, a lifecycle rule can still do it.
    if (response?.status !== 200)
      await client.send({ method: 'DELETE', key, query }).catch(() => {});
  }
}

/** Finds out whether a write that was refused on its second attempt had landed on its first. */
async function findLanded(
  client: S3Client,
  key: string,
  id: string,
  previous: S3Object | undefined,
) {
  const now = await headObject(client, key);
  if (now?.writes.includes(id)) return now;
  const reachesBack =
    now &&
    (previous?.writes[0]
      ? now.writes.includes(previous.writes[0])
      : now.writes.length < MAX_WRITES);
  if (reachesBack) return undefined;
  throw new FsError('UNKNOWN', {
    message:
      "The server's answer was lost, so the write may or may not be stored. Read the file to see.",
  });
}

/** Writes an object, if it is still `previous`. Without `hasCondition`, whatever it is. */
export async function putObject(
  client: S3Client,
  key: string,
  data: Bytes | ByteStream,
  previous: S3Object | undefined,
  hasCondition: boolean,
): Promise<S3Object> {
  const id = randomId(5);
  const writes = [id, ...(previous?.writes ?? [])].slice(0, MAX_WRITES);
  const headers = { ...writesHeader(writes), 'content-type': guessType(key) };
  const onlyIf = (etag: string | undefined): Headers => {
    if (!hasCondition) return {};
    return etag ? { 'if-match': etag } : { 'if-none-match': '*' };
  };
  const putWhole = async (body: Bytes, condition: Headers) => {
    const response = await client.send({
      method: 'PUT',
      key,
      headers: { ...headers, ...condition },
      body,
      accepts: LOST_RACE,
    });
    return { response, size: body.length, etag: response.headers.get('etag') };
  };
  const put = async () => {
    if (!isBytes(data)) {
      // A stream cannot be sent twice, so it looks for a removal's placeholder first.
      const etag = previous?.etag ?? (await abandonedPlaceholder(client, key));
      return putInParts(client, key, data, headers, onlyIf(etag));
    }
    const sent = await putWhole(data, onlyIf(previous?.etag));
    const isBlocked = !previous && sent.response.status === 412;
    const left = isBlocked && (await abandonedPlaceholder(client, key));
    return left ? putWhole(data, onlyIf(left)) : sent;
  };
  const { response, size, etag } = await put();
  if (response.status < 300) return toObject(etag, writes, size, Date.now());
  const landed = response.isRepeat ? await findLanded(client, key, id, previous) : undefined;
  if (!landed) throw new FsError('CONFLICT');
  // If others have written since, this version is already out of date, and an `ifVersion` with it
  // correctly fails.
  return toObject(landed.etag, writes, size, landed.modifiedAt);
}
