import { folderRemote } from 'cubbyfs';
import { dropboxRemote } from 'cubbyfs/dropbox';
import * as locales from 'cubbyfs/locales';
import { s3Remote } from 'cubbyfs/s3';
import { webdavRemote } from 'cubbyfs/webdav';
import { expect, test } from 'vitest';
import { FsError } from '../../src/base/errors.js';
import { checkFields } from '../../src/sync/connection/checkFields.js';
import { CONVERSATIONS } from '../../src/ui/common/english/conversations.js';
import { FAILURES } from '../../src/ui/common/english/failures.js';
import { FILES } from '../../src/ui/common/english/files.js';
import { MESSAGES } from '../../src/ui/common/english/messages.js';
import { SHARED } from '../../src/ui/common/english/shared.js';
import { SYNC } from '../../src/ui/common/english/sync.js';
import { failureOf, reasonText } from '../../src/ui/common/failures.js';
import { fillCount } from '../../src/ui/common/format.js';
import { lossText, syncFailureText, translate } from '../../src/ui/sync/wording.js';

const ENGLISH = { ...SHARED, ...MESSAGES, ...CONVERSATIONS, ...FILES, ...FAILURES, ...SYNC };
const { de, ja } = locales;
const slotsOf = (text) => [...new Set(text.match(/\{\w+\}/g))].sort();

test('there are six languages', () => {
  expect(Object.keys(locales).sort()).toEqual(['de', 'es', 'fr', 'ja', 'ptBR', 'zhCN']);
});

test.each(Object.entries(locales))('%s has every label, with what is filled into it', (_, own) => {
  expect(Object.keys(own).sort()).toEqual(Object.keys(ENGLISH).sort());
  for (const [key, english] of Object.entries(ENGLISH)) {
    for (const form of own[key].split('|')) expect(slotsOf(form), key).toEqual(slotsOf(english));
    expect(own[key].trim(), key).not.toBe('');
    // Languages share single words, but no sentence.
    if (english.split(' ').length > 2) expect(own[key], key).not.toBe(english);
  }
});

test.each(Object.keys(locales))("the demo's texts in %s keep what is filled in", async (name) => {
  const { texts } = await import(`../../demo/languages/${name}.ts`);
  expect(Object.keys(texts).length).toBeGreaterThan(100);
  for (const [english, own] of Object.entries(texts))
    expect(slotsOf(own), english).toEqual(slotsOf(english));
});

test('a count chooses its form by the rules of the locale', () => {
  const files = 'one={count} plik|few={count} pliki|{count} plików';
  const polish = [1, 3, 5, 22].map((count) => fillCount(files, count, { locale: 'pl' }));
  expect(polish).toEqual(['1 plik', '3 pliki', '5 plików', '22 pliki']);
  expect(fillCount(locales.fr.itemCount, 0, { locale: 'fr' })).toBe('0 élément');
  expect(fillCount(de.itemCount, 1200, { locale: 'de' })).toBe('1.200 Elemente');
  expect(fillCount('{count} | all', 2, { locale: 'en' })).toBe('2 | all');
});

test.each([
  ['/chat/c/0.jsonl: Failed with UnknownError: disk', de.errorUnknown],
  [new FsError('ALREADY_EXISTS', { path: '/chat/a' }).message, de.errorNameTaken],
  ['Failed to fetch dynamically imported module: /assets/a.js', de.errorNotLoaded],
  ['Failed to fetch', de.serverUnreachable],
  ['The server answered 503.', 'Der Server antwortete mit 503.'],
  ['The server answered 400: /a: x must be 1, but is 2', expect.stringMatching(/400: \/a: x must/)],
  ['You are muted in this room.', 'You are muted in this room.'],
])('the stored failure "%s" is worded for a user', (words, text) => {
  expect(reasonText(words, de)).toEqual(text);
});

test('every text of the built-in remotes is translated', () => {
  const kinds = [webdavRemote(), s3Remote(), folderRemote(), dropboxRemote({ clientId: 'app' })];
  const texts = kinds.flatMap(({ name, action, refusal, fields }) => [
    ...[name, action, refusal],
    ...fields.flatMap(({ label, hint }) => (hint ? [label, hint] : label)),
  ]);
  expect(texts.filter((text) => translate(text, ja) === text)).toEqual(['WebDAV', 'S3', 'Dropbox']);
});

test.each([
  ['', 'fieldEmpty'],
  ['example', 'fieldNotAddress'],
  ['https://example.com/?a', 'fieldHasExtras'],
])('the address "%s" is refused in the language in force', async (url, label) => {
  const check = async () => checkFields(webdavRemote().fields, { url });
  const failure = await check().catch(failureOf);
  expect(syncFailureText(failure, de)).toBe(de[label].replace('{name}', 'Adresse'));
});

test('a host that does not answer is named', () => {
  const error = 'nas.test:8080 does not answer. Check the address, and that the server is running.';
  expect(syncFailureText({ error, errorCode: 'NO_ACCESS' }, de)).toMatch(
    /^nas\.test:8080 antwortet nicht/,
  );
});

test("sync's failures keep a server's reason and the size of a loss, and no path", () => {
  const error = '/packs/1: The WebDAV server answered 507. It said: “Quota of 5 GB”';
  expect(syncFailureText({ error, errorCode: 'QUOTA_EXCEEDED' }, de)).toBe(
    `${de.errorFull} Der Server antwortete mit 507: Quota of 5 GB`,
  );
  expect(lossText('3 of 4 conversations and 1200 of 1300 files', { ...de, locale: 'de' })).toMatch(
    /^3 von 4 Unterhaltungen .* 1\.200 von 1\.300 Dateien /,
  );
});
