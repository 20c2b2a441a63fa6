import { createChat, memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { webdavFs } from 'cubbyfs/webdav';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ids, range } from '../support/chats.js';
import { fsSuite } from '../support/fsSuite.js';
import { pagedDav } from '../support/pagedDav.js';
import { listen } from '../support/s3.js';
import { davProxy, setUpWebdav, WEBDAV_SERVERS } from '../support/webdav.js';

const NAMES = ['#a', '%2e%2e', '<d:href>&amp;', '?x=1&y', "a+b c'(*)!;", 'é天'];

describe.each(WEBDAV_SERVERS)('%s', (name) => {
  const dav = setUpWebdav(name);
  const twoClients = (options = dav.options()) => [webdavFs(options), webdavFs(options)];

  /** A client whose requests go through `alter`, as `davProxy` takes it. */
  async function through(alter) {
    const { url, close } = await davProxy(dav.endpoint, alter);
    onTestFinished(close);
    return webdavFs(dav.options(url));
  }
  const answer = (response, status, headers, body) =>
    !!response.writeHead(status, headers).end(body);

  fsSuite(() => twoClients(), { numRuns: 5 });

  test('two clients add to one chat, and each message has an id of its own', async () => {
    const chats = twoClients().map((fs) => createChat({ fs }));
    const adding = chats.flatMap((chat) =>
      range(5).map(() => chat.addMessage({ convId: 'c', message: {} })),
    );
    expect(ids(await Promise.all(adding)).sort((a, b) => a - b)).toEqual(range(10, 1));
  });

  test.each([
    ['as they are', (xml) => xml],
    [
      'as whole URLs on another host',
      (xml) => xml.replace(/href>\//g, 'href>https://files.example/dav/'),
    ],
    ['with their letters encoded', (xml) => xml.replace(/(?<=href>\/[^<]*)x(?=[^<]*<\/)/g, '%78')],
    ['with no XML prefix', (xml) => xml.replace(/<(\/?)\w+:/g, '<$1')],
    ['with weak ETags', (xml) => xml.replace(/getetag>"/g, 'getetag>W/"')],
  ])('names stay text, with listings %s', async (_, rewrite) => {
    const fs = await through(() => rewrite);
    for (const each of NAMES) await fs.writeFile(`${each}/${each}`, each);
    expect((await fs.readdir('/')).map((entry) => entry.name)).toEqual(NAMES);
    for (const each of NAMES)
      expect(await fs.readText((await fs.readdir(each))[0].path)).toBe(each);
  });

  test('without ETags, plain writes work and a conditional one is refused', async () => {
    const fs = await through(() => (xml) => xml.replace(/getetag/g, 'other'));
    await fs.writeFile('f', 'one');
    const { version } = await fs.writeFile('f', 'three');
    await expect(fs.writeFile('f', 'x', { ifVersion: version })).rejects.toMatchObject({
      code: 'UNSUPPORTED',
    });
    expect(await fs.readText('f')).toBe('three');
  });

  test('without locks, a conditional write is used only if the server obeys If-Match', async () => {
    const fs = await through(({ method }, response) => method === 'LOCK' && answer(response, 405));
    const outcome = await fs.writeFile('f', 'x', { ifVersion: null }).then(
      () => 'stored',
      (error) => error.code,
    );
    expect(outcome).toBe(name === 'Apache' ? 'stored' : 'UNSUPPORTED');
    await fs.writeFile('f', 'plain');
    expect(await fs.readText('f')).toBe('plain');
  });

  test.each([423, 429, 503])('a passing %i is waited out', async (status) => {
    let refusals = 2;
    const fs = await through(
      ({ method }, response) => method === 'PUT' && refusals-- > 0 && answer(response, status),
    );
    await fs.writeFile('f', 'x');
    expect([await fs.readText('f'), refusals]).toEqual(['x', -1]);
  });

  test.each(['PROPFIND', 'GET'])('a %s that gets a passing 500 is sent again', async (failing) => {
    let failures = 0;
    const fs = await through(
      ({ method }, response) => method === failing && failures-- > 0 && answer(response, 500),
    );
    await fs.writeFile('f', 'x');
    failures = 1;
    expect(await fs.readText('f')).toBe('x');
    expect(failures).toBeLessThan(0);
  });

  test('a change that gets a 500 is not sent again, since it may have been made', async () => {
    let count = 0;
    const fs = await through(
      ({ method }, response) => method === 'MOVE' && (count++, answer(response, 500)),
    );
    await expect(fs.writeFile('f', 'x')).rejects.toThrow('answered 500');
    expect(count).toBe(1);
  });

  test('a long Retry-After names the limit, and no request is sent until it is over', async () => {
    let count = 0;
    const fs = await through(
      (_, response) => (count++, answer(response, 429, { 'retry-after': '1800' })),
    );
    for (const path of ['a', 'b'])
      await expect(fs.exists(path)).rejects.toThrow('limits the number of requests');
    expect(count).toBe(1);
  });

  test('sync writes a file in two requests, and reads one in one', async () => {
    let methods = [];
    const remote = await through(({ method }) => void methods.push(method));
    const [a, b] = [memoryFs(), memoryFs()].map((fs) => {
      const chat = createChat({ fs });
      return { chat, sync: createSync({ remote, chat }) };
    });
    for (const content of ['first', 'second']) {
      await a.chat.addMessage({ convId: 'c', message: { content } });
      methods = [];
      await a.sync.run();
      await b.sync.run();
    }
    expect(methods).toEqual(['PROPFIND', 'PUT', 'MOVE', 'PROPFIND', 'GET']);
    expect(await b.chat.loadHistory({ convId: 'c' })).toHaveLength(2);
  });

  test('sync says in plain words that its upload was cut off, until the next round', async () => {
    let cuts = false;
    const remote = await through(
      (request) =>
        void (cuts && request.method === 'PUT' && request.once('data', () => request.destroy())),
    );
    const [fs, other] = [memoryFs(), memoryFs()];
    const sync = createSync({ remote, files: { fs } });
    await sync.run();
    await fs.writeFile('film', new Uint8Array(3 << 20).fill(7));
    cuts = true;
    await expect(sync.run()).rejects.toMatchObject({ code: 'NO_ACCESS' });
    expect(sync.getState().error).toMatch(/^Could not reach http:[^ ]+\d\. Check the connection/);
    cuts = false;
    await sync.run();
    expect(sync.getState()).toMatchObject({ status: 'idle', error: null });
    await createSync({ remote, files: { fs: other } }).run();
    expect((await other.stat('film')).size).toBe(3 << 20);
  });

  test('an upload that is cut off leaves the old content', async () => {
    let cuts = false;
    const fs = await through(
      (request) =>
        void (cuts && request.method === 'PUT' && request.once('data', () => request.destroy())),
    );
    await fs.writeFile('f', 'old');
    await fs.appendFile('f', '!');
    cuts = true;
    await expect(fs.writeFile('f', new Uint8Array(5 << 20))).rejects.toMatchObject({
      code: 'NO_ACCESS',
    });
    expect([await fs.readText('f'), (await fs.readdir('/')).length]).toEqual(['old!', 1]);
  });

  test('a 400 gives the server’s reason, unless the path only leads through a file', async () => {
    let isRefused = false;
    const body = '<d:error><s:message>Too many files here</s:message></d:error>';
    const fs = await through(
      ({ headers }, response) =>
        isRefused && headers.depth === '1' && answer(response, 400, {}, body),
    );
    await fs.writeFile('d/f', 'x');
    expect(await fs.exists('d/f/below/more')).toBe(false);
    isRefused = true;
    for (const path of ['/', '/d'])
      await expect(fs.readdir(path)).rejects.toThrow(/answered 400.*“Too many files here”/);
  });

  test.each(['PROPFIND', 'PUT'])(
    'a password that is revoked before a %s is tried once',
    async (first) => {
      let [isRevoked, refusals] = [false, 0];
      const fs = await through(
        ({ method }, response) =>
          isRevoked && (refusals || method === first) && ++refusals && answer(response, 401),
      );
      await fs.writeFile('f', 'x');
      isRevoked = true;
      await expect(fs.writeFile('g', 'x')).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
      expect(refusals).toBe(1);
    },
  );

  test('a wrong password, a sign-in page and a full share are each named', async () => {
    const wrong = webdavFs({
      ...dav.options(),
      credentials: async () => ({ username: 'tester', password: 'secret' }),
    });
    await expect(wrong.readdir('/')).rejects.toThrow('Check the username and the password');
    const page = await through((_, response) => answer(response, 200, {}, '<html>Sign in</html>'));
    await expect(page.readdir('/')).rejects.toThrow('sign-in page');
    const full = await through(({ method }, response) => method === 'PUT' && answer(response, 507));
    await expect(full.writeFile('f', 'x')).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
  });
});

test('a listing in pages is whole or fails, and its pages are asked of no other host', async () => {
  let alter;
  const fs = pagedDav(2, (url) => alter?.(url))();
  for (const name of 'abcde') await fs.writeFile(name, name);
  expect((await fs.readdir('/')).map(({ name }) => name).join('')).toBe('abcde');
  alter = (url) => (url.includes('after=c') ? new Response(null, { status: 404 }) : undefined);
  await expect(fs.readdir('/')).rejects.toThrow('did not give them all');
  const asked = [];
  const headers = { link: '<https://inner.test/x?page=2>; rel="next"' };
  alter = (url) => (asked.push(url), new Response('<multistatus/>', { status: 207, headers }));
  await expect(fs.readdir('/')).rejects.toThrow('did not give them all');
  expect(asked).toEqual(['https://dav.test/share/', 'https://dav.test/share/?page=2']);
});

test.each(['its headers', 'the rest of its body'])(
  'a server that never sends %s is given up',
  async (what) => {
    let isAsked = false;
    const { port, close } = await listen((_, response) => {
      if (what !== 'its headers') response.writeHead(207).write('<multistatus>');
      isAsked = true;
    });
    onTestFinished(close);
    const { setTimeout } = globalThis;
    const spy = vi
      .spyOn(globalThis, 'setTimeout')
      .mockImplementation((callback, delayMs, ...rest) => {
        const onceAsked = () => (isAsked ? callback() : setTimeout(onceAsked, 50));
        return delayMs >= 60_000
          ? setTimeout(onceAsked, 200)
          : setTimeout(callback, delayMs, ...rest);
      });
    onTestFinished(() => spy.mockRestore());
    await expect(webdavFs({ url: `http://127.0.0.1:${port}` }).readdir('/')).rejects.toMatchObject({
      code: 'NO_ACCESS',
      cause: { message: 'It did not answer in time' },
    });
  },
);

test('a server that is down, and a URL that is none, say what to check', async () => {
  const { port, close } = await listen();
  await close();
  await expect(webdavFs({ url: `http://127.0.0.1:${port}` }).readdir('/')).rejects.toThrow(
    'Could not reach',
  );
  expect(() => webdavFs({ url: 'files.example/dav' })).toThrow('url must be');
  expect(() => webdavFs({ url: 'https://me:secret@files.example' })).toThrow(/^(?!.*secret)/);
});
