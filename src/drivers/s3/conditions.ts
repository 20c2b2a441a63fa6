// Finds out which conditions a server obeys. Some accept the headers and ignore them.
import { FsError, hasCode } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import type { S3Client, S3Request } from './client.js';

/** Begins the name of the empty object that the check writes and removes. It is never listed. */
export const PROBE_PREFIX = '.cubbyfs-probe-';

const WRONG_ETAG = { 'if-match': `"${'0'.repeat(32)}"` };

interface Support {
  onPut: boolean;
  onDelete: boolean;
}

async function probe(client: S3Client, key: string): Promise<Support> {
  const put = { method: 'PUT', key, body: new Uint8Array() } as const;
  async function isRefused(request: S3Request) {
    try {
      return (await client.send({ ...request, accepts: [412] })).status === 412;
    } catch (error) {
      if (hasCode(error, 'UNSUPPORTED')) return false;
      // Credentials that may not delete can still write.
      if (request.method === 'DELETE' && hasCode(error, 'PERMISSION_DENIED')) return true;
      throw error;
    }
  }
  await client.send(put);
  try {
    const onPut =
      (await isRefused({ ...put, headers: { 'if-none-match': '*' } })) &&
      (await isRefused({ ...put, headers: WRONG_ETAG }));
    return { onPut, onDelete: await isRefused({ method: 'DELETE', key, headers: WRONG_ETAG }) };
  } finally {
    // If the probe object cannot be removed, it stays empty and hidden, and the result of the check
    // is still valid.
    await Promise.allSettled([client.send({ method: 'DELETE', key, accepts: [404] })]);
  }
}

/** The check runs once, for the first call that depends on a condition. */
export function createConditions(client: S3Client, root: string) {
  let probing: Promise<Support> | undefined;
  let known: Support | undefined;

  async function check(): Promise<Support> {
    try {
      return (known = await (probing ??= probe(client, root + PROBE_PREFIX + randomId())));
    } catch (error) {
      probing = undefined;
      throw error;
    }
  }

  return {
    check,
    async requireOnPut() {
      if ((await check()).onPut) return;
      const message = `${client.url} does not obey If-Match and If-None-Match on writes, so this call could lose another client's data. Only plain writes, reads, listings and removals work there.`;
      throw new FsError('UNSUPPORTED', { message });
    },
    /** Runs a change that needs no condition. It goes without one if the server refuses them. */
    async optional<T>(kind: keyof Support, change: (hasCondition: boolean) => Promise<T>) {
      const hasCondition = known?.[kind] ?? true;
      try {
        return await change(hasCondition);
      } catch (error) {
        if (!hasCondition || !hasCode(error, 'UNSUPPORTED') || (await check())[kind]) throw error;
        return change(false);
      }
    },
  };
}
