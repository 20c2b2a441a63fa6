import { memoryFs, versionedFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { expect, test } from 'vitest';
import { addSampleNotes, removeUntouchedSamples } from '../../demo/assistant/sampleNotes.js';

test("the demo's untouched samples do not displace another device's edit", async () => {
  const [remote, first, second] = [memoryFs(), memoryFs(), memoryFs()];
  for (const fs of [first, second]) await addSampleNotes(fs);
  await first.writeFile('/samples/trip.md', 'Saturday');
  for (const fs of [first, second]) {
    await removeUntouchedSamples(fs);
    await createSync({ remote, files: { fs } }).run();
    await addSampleNotes(fs);
  }
  expect(await second.readText('/samples/trip.md')).toBe('Saturday');
  expect(await second.readdir('/samples')).toHaveLength(3);
});

test('two calls at once write each sample once, so that none starts with a version', async () => {
  const fs = versionedFs(memoryFs());
  await Promise.all([addSampleNotes(fs), addSampleNotes(fs)]);
  expect(await fs.readdir('/samples')).toHaveLength(3);
  expect(await fs.versions('/samples/trip.md')).toEqual([]);
});
