import { fsConformance } from 'cubbyfs/testing';
import { expect, test } from 'vitest';
import { namesIn } from '../../src/fs/directories.js';
import { fsModelTest } from './fsModel.js';

/** The conformance suite and the model test, which every driver and layer runs. */
export function fsSuite(create, modelOptions) {
  fsConformance({ test, create });
  fsModelTest(create, modelOptions);
  test('the names in a directory are those of its entries', async () => {
    const [fs] = [await create()].flat();
    await fs.writeFile('/d/a b', '');
    await fs.mkdir('/d/%41');
    expect((await namesIn(fs, '/d')).sort()).toEqual(['%41', 'a b']);
    expect(await namesIn(fs, '/missing')).toEqual([]);
    await fs.close();
  });
}

export const freshName = () => `test-${Math.random().toString(36).slice(2)}`;
