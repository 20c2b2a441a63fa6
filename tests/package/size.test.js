import { expect, test } from 'vitest';
import { addedSizeOf, IMPORTS } from '../../bench/sizes.js';

test.each(IMPORTS)('$name keeps to its size', async ({ source, onTopOf, budgetKb, ceilingKb }) => {
  const { sizeKb } = await addedSizeOf(source, onTopOf);
  expect(sizeKb).toBeLessThanOrEqual(ceilingKb ?? budgetKb);
  // A ceiling follows the size down, so that what was won is kept.
  expect(sizeKb).toBeGreaterThan(ceilingKb ? Math.max(ceilingKb - 1.5, budgetKb) : 1);
});
