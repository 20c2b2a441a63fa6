import { FsError, type Fs } from 'cubbyfs';

export const SAMPLES = '/samples';

const NOTES = {
  'shopping.md': '# Shopping\n\n- Bread\n- Milk\n- Tomatoes\n- Coffee\n',
  'trip.md':
    '# Trip to the coast\n\nWe leave on Friday at nine.\n\n## Pack\n\n- Tent\n- Rain jackets\n\n## To do\n\n- Book the ferry for Friday\n',
  'ideas.txt': 'Plant tomatoes on the balcony.\nLearn to bake bread.\n',
};

/** Writes the sample notes, unless their folder is there already. */
export async function addSampleNotes(fs: Fs): Promise<void> {
  if (await fs.exists(SAMPLES)) return;
  try {
    await fs.batch(
      Object.entries(NOTES).map(([name, data]) => ({
        op: 'write',
        path: `${SAMPLES}/${name}`,
        data,
        ifVersion: null,
      })),
    );
  } catch (error) {
    // Another call or another tab wrote them first.
    if (!(error instanceof FsError && error.code === 'CONFLICT')) throw error;
  }
}

/**
 * Before a device first syncs, samples that no one has touched are removed, or they would conflict
 * with another device's edits of the same notes. They are written again if no device has any.
 */
export async function removeUntouchedSamples(fs: Fs): Promise<void> {
  if ((await fs.exists('/.cubby-sync')) || !(await fs.exists(SAMPLES))) return;
  const entries = await fs.readdir(SAMPLES);
  const texts = new Map(Object.entries(NOTES));
  if (entries.length !== texts.size) return;
  for (const { name, path, kind } of entries)
    if (kind !== 'file' || (await fs.readText(path)) !== texts.get(name)) return;
  await fs.batch(entries.map(({ path, version }) => ({ op: 'rm', path, ifVersion: version })));
  await fs.rm(SAMPLES);
}
