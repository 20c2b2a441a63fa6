import { expect, test } from 'vitest';
import { addedSizeOf, IMPORTS } from '../../bench/sizes.js';

test.each(IMPORTS)('$name keeps to its size', async ({ source, onTopOf, budgetKb }) => {
  const { sizeKb } = await addedSizeOf(source, onTopOf);
  expect(sizeKb).toBeLessThanOrEqual(budgetKb);
  expect(sizeKb).toBeGreaterThan(1);
});

test('only an app that imports the tools gets them, the diff or the checking of schemas', async () => {
  const partsOf = async (source) =>
    Object.keys((await addedSizeOf(source)).parts).filter((part) =>
      /^(src\/tools|diff$|@cfworker)/.test(part),
    );
  const chat = `export { useChat } from 'cubbyfs'; export { ChatView } from 'cubbyfs/ui'`;
  expect(await partsOf(chat)).toEqual([]);
  expect(await partsOf(`export { fileTools } from 'cubbyfs/tools'`)).toContain('src/tools/files');
});

test('an app gets only the languages that it imports', async () => {
  const bytesOf = async (source) => (await addedSizeOf(source)).parts['src/locales'] ?? 0;
  const [none, german, japanese, both] = await Promise.all(
    [
      `export * from 'cubbyfs/ui'`,
      `export { de } from 'cubbyfs/locales'`,
      `export { ja } from 'cubbyfs/locales'`,
      `export { de, ja } from 'cubbyfs/locales'`,
    ].map(bytesOf),
  );
  expect(none).toBe(0);
  expect(german).toBeGreaterThan(5000);
  expect(german + japanese).toBeCloseTo(both, -2);
});
