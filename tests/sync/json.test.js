import { memoryFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { agreed, device, pair, settle } from './devices.js';

const PATH = '/state/settings.json';

/** The texts of the file and of any conflict copy, after each device has written its own. */
async function merged(base, byA, byB) {
  const { a, b } = pair();
  if (base) await a.fs.writeFile(PATH, base);
  await settle(a, b);
  await a.fs.writeFile(PATH, byA);
  await b.fs.writeFile(PATH, byB);
  const { [PATH]: text, ...others } = await agreed(a, b);
  return [text, ...Object.values(others).filter(Boolean)];
}
const json = (state) => JSON.stringify({ state, version: 0 });

test('changes to different keys are both kept', async () => {
  const base = { theme: 'light', lang: 'en', old: 1 };
  expect(
    await merged(
      json(base),
      json({ ...base, theme: 'dark' }),
      json({ theme: 'light', lang: 'de' }),
    ),
  ).toEqual([json({ theme: 'dark', lang: 'de' })]);
});

test('a clash leaves a conflict copy that differs only in that key', async () => {
  const texts = await merged('{"a":1,"b":1,"c":1}', '{"a":2,"b":2,"c":1}', '{"a":3,"b":1,"c":3}');
  expect(texts.sort()).toEqual(['{"a":2,"b":2,"c":3}', '{"a":3,"b":2,"c":3}']);
});

test('the indentation, line ends and byte-order mark stay', async () => {
  const text = (a, b) => `\uFEFF{\r\n\t"a": ${a},\r\n\t"b": ${b}\r\n}\r\n`;
  const { a, b } = pair();
  await a.fs.writeFile(PATH, text(1, 1));
  await settle(a, b);
  await a.fs.writeFile(PATH, text(2, 1));
  await b.fs.writeFile(PATH, text(1, 2));
  await settle(a, b);
  expect(Buffer.from(await a.fs.readFile(PATH)).toString()).toBe(text(2, 2));
});

test('edits of two places in an array with a line for each value are both kept', async () => {
  const text = (...list) => JSON.stringify({ list }, null, 2);
  expect(await merged(text(1, 2, 3, 4), text(0, 1, 2, 3, 4), text(1, 2, 3, 4, 5))).toEqual([
    text(0, 1, 2, 3, 4, 5),
  ]);
});

test.each([
  ['a number too long for JavaScript', (a, b) => `{"id":12345678901234567891,"a":${a},"b":${b}}`],
  ['a comment', (a, b) => `{"a":${a},"b":${b}} // note`],
])('a file with %s is never rewritten', async (_, text) => {
  const texts = await merged(text(1, 1), text(2, 1), text(1, 2));
  expect(texts.sort()).toEqual([text(1, 2), text(2, 1)]);
});

test.each(Array.from({ length: 10 }, (_, n) => n))(
  'the defaults of a new device replace no stored value (%i)',
  async (n) => {
    const remote = memoryFs();
    const [a, b] = [device(remote), device(remote)];
    const stored = { todos: [`buy ${n}`], lang: 'de', name: '' };
    await a.fs.writeFile(PATH, json(stored));
    await b.fs.writeFile(PATH, json({ todos: [], lang: 'en', name: 'Ada' }));
    const { [PATH]: text, ...others } = await agreed(a, b);
    expect([text, ...Object.values(others).filter(Boolean)]).toEqual([
      json({ ...stored, name: 'Ada' }),
      json({ ...stored, lang: 'en', name: 'Ada' }),
    ]);
  },
);

test('a list stays, also if the new device syncs first', async () => {
  expect(await merged(undefined, json({ todos: [] }), json({ todos: ['buy'] }))).toEqual([
    json({ todos: ['buy'] }),
  ]);
});
