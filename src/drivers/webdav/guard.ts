// Servers differ in how a write can be made conditional. Some lock, some obey `If-Match`, and some
// accept either and do neither. Which it is, is found out once.
import { FsError } from '../../base/errors.js';
import { sleep } from '../../base/sleep.js';
import { refusal, type Client } from './client.js';

/** Files of ours that no listing shows start with this. */
export const OWN_PREFIX = '.cubbyfs-dav-';

const LOCK_SECONDS = 60;
const MAX_WAIT_MS = (LOCK_SECONDS + 10) * 1000;
const LOCK_BODY =
  '<?xml version="1.0"?><lockinfo xmlns="DAV:"><lockscope><exclusive/></lockscope><locktype><write/></locktype></lockinfo>';

export type Means = 'lock' | 'header' | 'none';

export function createGuard(client: Client) {
  const url = client.urlOf(`/${OWN_PREFIX}lock`);
  let known: Promise<Means> | undefined;

  /** Gives the lock's token, `'busy'`, or `undefined` if the server has no locks. */
  async function lock(): Promise<string | undefined> {
    const headers = {
      depth: '0',
      timeout: `Second-${LOCK_SECONDS}`,
      'content-type': 'application/xml',
    };
    const response = await client.send({
      method: 'LOCK',
      url,
      headers,
      body: LOCK_BODY,
      accepts: [400, 403, 405, 423, 501],
    });
    // The header may be hidden by CORS, and the body holds the token too.
    const inBody = /locktoken[^>]*>\s*<[^>]*>\s*([^<\s]+)/.exec(await response.text())?.[1];
    if (response.status === 423) return 'busy';
    return response.ok
      ? (response.headers.get('lock-token') ?? (inBody && `<${inBody}>`))
      : undefined;
  }

  /** A lock that cannot be given back ends by itself. */
  const unlock = (token: string) =>
    client.call({ method: 'UNLOCK', url, headers: { 'lock-token': token } }).catch(() => {});

  async function probe(): Promise<Means> {
    const first = await lock();
    const second = first === 'busy' ? first : first && (await lock());
    for (const token of [first, second]) if (token && token !== 'busy') await unlock(token);
    if (second === 'busy') return 'lock';
    await client.call({ method: 'PUT', url, body: '' });
    const { status } = await client.call({
      method: 'PUT',
      url,
      body: '',
      headers: { 'if-match': '"wrong"' },
      accepts: [412, 501],
    });
    return status === 412 ? 'header' : 'none';
  }

  return {
    means(): Promise<Means> {
      known ??= probe();
      known.catch(() => (known = undefined));
      return known;
    },

    /**
     * Runs `work` while no other cubbyfs client changes an existing file. `work` calls `confirm`
     * just before it commits, which fails if the lock may have run out meanwhile.
     */
    async whileLocked<T>(work: (confirm: () => void) => Promise<T>): Promise<T> {
      for (const start = Date.now(); ;) {
        const askedAt = Date.now();
        const token = await lock();
        if (!token || (token === 'busy' && askedAt - start > MAX_WAIT_MS)) throw refusal(423);
        if (token === 'busy') {
          await sleep(Math.random() * Math.min(50 + (askedAt - start) / 4, 2000));
          continue;
        }
        try {
          return await work(() => {
            if (Date.now() - askedAt > (LOCK_SECONDS * 1000) / 2) throw new FsError('CONFLICT');
          });
        } finally {
          await unlock(token);
        }
      }
    },
  };
}
