import { memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { webdavFs } from 'cubbyfs/webdav';
import { expect, onTestFinished, test } from 'vitest';
import { range } from '../support/chats.js';
import { davProxy, setUpWebdav } from '../support/webdav.js';
import { treeOf } from './devices.js';

const dav = setUpWebdav('rclone');
const COUNT = 1700;

test('many notes cost fewer than 100 requests to a WebDAV server, each way', async () => {
  let requests = 0;
  const proxy = await davProxy(dav.endpoint, () => void requests++);
  onTestFinished(proxy.close);
  const options = dav.options(proxy.url);
  const [from, to] = [memoryFs(), memoryFs()];
  for (const n of range(COUNT))
    await from.writeFile(`/${n % 20}/${n}.md`, `Note ${n} `.padEnd(1024, 'and so on '));

  for (const fs of [from, to]) {
    requests = 0;
    await createSync({ remote: webdavFs(options), files: { fs } }).run();
    expect(requests).toBeLessThan(100);
  }
  expect(await treeOf(to)).toEqual(await treeOf(from));
});
