import { expect, test } from 'vitest';
import { bundle } from '../support/chromium.js';

/** Text that only these libraries hold. */
const MARKS = {
  zip: 'End of central directory',
  scrypt: 'maxmem',
  globs: 'strictBrackets',
  downloads: 'reserved for unfinished downloads',
  relay: '_cubbyfs/1/',
  cache: '/.file-cache',
  tools: 'old_text',
};

test.each([
  ['useIndexedDbFs, useChat', []],
  ['download, useDownload', ['downloads']],
  ['useFileUrl', ['relay']],
  ['useFileCache', ['cache']],
  ['encryptedFs, useVault', ['scrypt']],
  ['versionedFs, useVersionedFile', ['globs']],
  ['exportZip, importZip', ['zip']],
])('importing %s bundles only %j', async (names, expected) => {
  const source = `export { ${names} } from 'cubbyfs';`;
  const { '/app.js': code } = await bundle({ source, minify: true, external: ['react'] });
  expect(Object.keys(MARKS).filter((name) => code.includes(MARKS[name]))).toEqual(expected);
});
