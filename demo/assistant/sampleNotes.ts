import type { Fs } from 'cubbyfs';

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
  await fs.batch(
    Object.entries(NOTES).map(([name, data]) => ({
      op: 'write',
      path: `${SAMPLES}/${name}`,
      data,
    })),
  );
}
