// A file on a loopback server that can misbehave in the ways that real ones do.
import { createHash, randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';

export const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

/**
 * `plan` holds a quirk for each coming request, and `always` those of every one: `dropAfter` or
 * `stallAfter` so many bytes, `ignoresRange`, `ignoresIfRange`, `rangeBytes`, `status`, `gzip`,
 * `hasNoLength`, `headers` (`null` removes one), and `before`, which runs first.
 */
export function fileHost(body = randomBytes(300_000), always = {}) {
  const host = { body, always, cacheControl: 'no-store', plan: [], requests: [], release() {} };
  host.handle = (request, response) => {
    if (request.method === 'OPTIONS') return response.writeHead(403).end();
    const quirks = { ...host.always, ...host.plan.shift() };
    quirks.before?.();
    host.requests.push({ url: request.url, ...request.headers });
    if (quirks.status) {
      return response.writeHead(quirks.status, { 'content-type': 'text/html' }).end('<h1>Oops');
    }
    const { length } = host.body;
    const headers = {
      etag: `"${digest(host.body)}"`,
      'cache-control': host.cacheControl,
      ...quirks.headers,
    };
    const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
    const validators = [undefined, headers.etag, headers['last-modified']];
    const isCurrent = quirks.ignoresIfRange || validators.includes(request.headers['if-range']);
    const isRange = first !== undefined && isCurrent && !quirks.ignoresRange;
    if (isRange && Number(first) >= length) return response.writeHead(416).end();

    let bytes = host.body;
    if (isRange) {
      const start = Number(first);
      bytes = bytes.subarray(
        start,
        last ? Number(last) + 1 : start + (quirks.rangeBytes ?? length),
      );
      headers['content-range'] = `bytes ${start}-${start + bytes.length - 1}/${length}`;
    } else if (quirks.gzip) {
      bytes = gzipSync(bytes);
      headers['content-encoding'] = 'gzip';
    }
    if (!quirks.hasNoLength) headers['content-length'] = bytes.length;
    const sent = Object.entries(headers).filter(([, value]) => value !== null);
    response.writeHead(isRange ? 206 : 200, Object.fromEntries(sent));

    const cut = quirks.dropAfter ?? quirks.stallAfter;
    if (cut === undefined || cut >= bytes.length) return response.end(bytes);
    response.write(bytes.subarray(0, cut));
    host.release = () => response.end(bytes.subarray(cut));
    // A client drops what it has not read when the connection fails, so it gets a moment.
    if (quirks.dropAfter !== undefined) setTimeout(() => response.destroy(), 150);
  };
  return host;
}
