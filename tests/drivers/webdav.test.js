import { createChat } from 'cubbyfs/core';
import { webdavFs } from 'cubbyfs/webdav';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ids, range } from '../support/chats.js';
import { fsSuite } from '../support/fsSuite.js';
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

  test.each([401, 423, 429, 503])('a passing %i is waited out', async (status) => {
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

test('a server that is down, and a URL that is none, say what to check', async () => {
  const { port, close } = await listen();
  await close();
  await expect(webdavFs({ url: `http://127.0.0.1:${port}` }).readdir('/')).rejects.toThrow(
    'Could not reach',
  );
  expect(() => webdavFs({ url: 'files.example/dav' })).toThrow('url must be');
  expect(() => webdavFs({ url: 'https://me:secret@files.example' })).toThrow(/^(?!.*secret)/);
});
