// Each proxy makes SeaweedFS behave as another service's docs or issue tracker say that it does.
import { createChat, versionedFs } from 'cubbyfs/core';
import { s3Fs } from 'cubbyfs/s3';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { contents, range } from '../support/chats.js';
import { listen, setUpS3 } from '../support/s3.js';

const s3 = setUpS3();

/**
 * Gives a function that opens clients of a service, which `behave(request, send)` plays. It may
 * change the request, which `send` signs again, and the answer, or give `{ status, headers, body }`.
 */
async function serviceThat(behave) {
  const { port, close } = await listen(async (incoming, response) => {
    const { method, url } = incoming;
    const request = { method, url, headers: { ...incoming.headers } };
    const sent = await buffer(incoming);
    async function send() {
      const kept = Object.entries(request.headers).filter(([name]) =>
        /^(if-|range|cache-control|content-type)/.test(name),
      );
      const init = {
        method,
        headers: Object.fromEntries(kept),
        body: sent.length ? sent : undefined,
      };
      const answer = await s3.raw.fetch(s3.endpoint + url, init);
      const body = Buffer.from(await answer.arrayBuffer());
      return { status: answer.status, headers: Object.fromEntries(answer.headers), body };
    }
    const { status, headers, body } = (await behave(request, send)) ?? (await send());
    response.sendDate = false;
    response.writeHead(status, headers).end(body);
  });
  onTestFinished(close);
  const options = s3.options();
  const open = () => s3Fs({ ...options, endpoint: `http://127.0.0.1:${port}` });
  return Object.assign(open, { direct: s3Fs(options), options });
}

const failure = (status, code, more = '') => ({
  status,
  body: `<Error><Code>${code}</Code>${more}</Error>`,
});
const hasCondition = ({ headers }) => headers['if-match'] ?? headers['if-none-match'];
const codeOf = (call) =>
  call.then(
    () => 'done',
    ({ code }) => code,
  );

function dropConditions({ headers }) {
  delete headers['if-match'];
  delete headers['if-none-match'];
}

test('a HEAD with no Content-Length still gives the true size, and ranges', async () => {
  const open = await serviceThat(async ({ method }, send) => {
    const answer = await send();
    if (method === 'HEAD') delete answer.headers['content-length'];
    return answer;
  });
  const fs = open();
  await fs.writeFile('a.txt', 'hello world');
  await fs.writeFile('a.txt2', 'x');
  const range = new TextDecoder().decode(await fs.readFile('a.txt', { start: 6 }));
  expect([(await fs.stat('a.txt')).size, range]).toEqual([11, 'world']);
});

describe('where If-Match on DELETE is ignored', () => {
  /** Runs `rival` once, just before the first change to a file named `a` arrives. */
  async function racedBy(rival, method = /PUT|DELETE/) {
    const open = await serviceThat(async (request) => {
      if (request.method === 'DELETE') dropConditions(request);
      if (!method.test(request.method) || !request.url.endsWith('/d/a')) return;
      const run = rival;
      rival = undefined;
      await run?.(open.direct);
    });
    return { open, entry: await open.direct.writeFile('d/a', 'old') };
  }

  test.each([
    ['rm', (fs, { version }) => fs.rm('d/a', { ifVersion: version })],
    ['rename', (fs) => fs.rename('d/a', 'b')],
    ['rename of its directory', (fs) => fs.rename('d', 'e')],
  ])('a write that races %s is kept', async (_, call) => {
    const { open, entry } = await racedBy((fs) => fs.writeFile('d/a', 'theirs'));
    expect(await codeOf(call(open(), entry))).toBe('CONFLICT');
    expect(await open.direct.readText('d/a')).toBe('theirs');
  });

  test('a write that comes in the middle of a removal waits for it, and is kept', async () => {
    let writing, seen;
    const { open, entry } = await racedBy(async (fs) => {
      writing = fs.writeFile('d/a', 'theirs');
      seen = [await fs.exists('d/a'), await fs.readdir('d'), await codeOf(fs.readText('d/a'))];
    }, /DELETE/);
    await open().rm('d/a', { ifVersion: entry.version });
    await writing;
    expect([seen, await open.direct.readText('d/a')]).toEqual([[false, [], 'NOT_FOUND'], 'theirs']);
  });

  test('the name of a removal that was cut off can be written again later', async () => {
    const open = await serviceThat(async (request, send) => {
      if (request.method === 'DELETE') return { status: request.url.endsWith('/a') ? 500 : 204 };
      const answer = await send();
      answer.headers['last-modified'] = new Date(Date.now() - 3_600_000).toUTCString();
      return answer;
    });
    const fs = open();
    await fs.rm('a', { ifVersion: (await fs.writeFile('a', 'old')).version });
    expect(await fs.readdir('/')).toEqual([]);
    await fs.writeFile('a', 'new', { ifVersion: null });
    expect(await fs.readText('a')).toBe('new');
  });
});

test.each([
  ['ignored', dropConditions],
  ['refused', (request) => hasCondition(request) && failure(501, 'NotImplemented')],
])(
  'where conditions are %s, plain calls work and the others are UNSUPPORTED',
  async (_, behave) => {
    const probes = new Set();
    const open = await serviceThat((request) => {
      if (request.url.includes('probe')) probes.add(request.url);
      return request.method === 'GET' ? undefined : behave(request) || undefined;
    });
    const fs = open();
    await fs.writeFile('d/a', 'one');
    const { version } = await fs.writeFile('d/a', 'two');
    await fs.writeFile('d/large', new Uint8Array(9_000_000));
    for (const call of [
      () => fs.writeFile('d/a', 'x', { ifVersion: version }),
      () => fs.writeFile('d/b', 'x', { overwrite: false }),
      () => fs.appendFile('d/a', 'x'),
      () => fs.update('d/a', () => 'x'),
      () => fs.rm('d/a', { ifVersion: version }),
      () => fs.rename('d/a', 'd/b'),
    ]) {
      expect(await codeOf(call()), String(call)).toBe('UNSUPPORTED');
    }
    await fs.rm('d/large');
    expect([(await fs.readdir('d')).length, await fs.readText('d/a'), probes.size]).toEqual([
      1,
      'two',
      1,
    ]);
    await fs.rm('d', { recursive: true });
    expect(await fs.readdir('/')).toEqual([]);
  },
);

test('a chat and versions work where If-Match on DELETE is ignored', async () => {
  const open = await serviceThat(
    (request) => void (request.method === 'DELETE' && dropConditions(request)),
  );
  const fs = versionedFs(open());
  const chat = createChat({ fs });
  await chat.streamMessage({
    convId: 'c',
    source: (async function* () {
      yield 'hi';
    })(),
  });
  for (const text of ['one', 'two']) await fs.writeFile('a', text);
  await fs.rename('a', 'b');
  expect(contents(await chat.loadHistory({ convId: 'c' }))).toEqual(['hi']);
  expect([(await fs.versions('b')).length, await fs.exists('a')]).toEqual([1, false]);
});

test.each([
  ['DELETE', failure(409, 'ConditionalRequestConflict')],
  ['PUT', failure(400, 'RequestTimeout')],
  ['PUT', failure(429, 'TooManyRequests')],
])('a %s is sent again after %j', async (method, answer) => {
  const faults = [answer];
  const open = await serviceThat((request) =>
    request.method === method ? faults.pop() : undefined,
  );
  const fs = open();
  await fs.writeFile('a', 'x');
  await fs.rm('a');
  expect([faults, await fs.exists('a')]).toEqual([[], false]);
});

test.each(['Date', 'ServerTime'])('a wrong clock is corrected from %s', async (source) => {
  const serverTime = new Date(Date.now() + 3_600_000);
  const open = await serviceThat(({ headers }) => {
    const signedAt = headers['x-amz-date'].replace(/(....)(..)(..)T(..)(..)/, '$1-$2-$3T$4:$5:');
    if (Math.abs(Date.parse(signedAt) - serverTime) < 900_000) return undefined;
    if (source === 'ServerTime')
      return failure(
        403,
        'RequestTimeTooSkewed',
        `<ServerTime>${serverTime.toISOString()}</ServerTime>`,
      );
    return { ...failure(403, 'RequestTimeTooSkewed'), headers: { date: serverTime.toUTCString() } };
  });
  await open().writeFile('a', 'x');
  expect(await open.direct.readText('a')).toBe('x');
});

test('credentials without s3:ListBucket are told so', async () => {
  const open = await serviceThat(async ({ url }, send) => {
    const answer = await send();
    return answer.status === 404 || url.includes('list-type')
      ? failure(403, 'AccessDenied')
      : answer;
  });
  await expect(open().writeFile('a', 'x')).rejects.toThrow('s3:ListBucket');
});

test('1,000 objects are listed in two requests, with versions that guard a write', async () => {
  const count = vi.fn();
  const open = await serviceThat(count);
  const put = (key) =>
    s3.raw.fetch(`${s3.endpoint}/tests/${open.options.prefix}/${key}`, {
      method: 'PUT',
      body: 'x',
    });
  await Promise.all(['d/a', 'd/b'].map((path) => open.direct.writeFile(path, 'ours')));
  for (const group of range(20)) await Promise.all(range(50).map((n) => put(`d/f${group}-${n}`)));
  await Promise.all(range(40).map((n) => put(`folders/${n}/a`)));
  const fs = versionedFs(open());
  const entries = await fs.readdir('d');
  expect([entries.length, count.mock.calls.length]).toEqual([1002, 2]);
  expect([(await fs.readdir('folders')).length, count.mock.calls.length]).toEqual([40, 4]);
  const [a, b, theirs] = entries;
  expect(theirs).toEqual(await fs.stat(theirs.path));
  await fs.writeFile('d/a', 'new', { ifVersion: a.version });
  expect(await codeOf(fs.writeFile('d/a', 'newer', { ifVersion: a.version }))).toBe('CONFLICT');
  await fs.rm('d/b', { ifVersion: b.version });
});
