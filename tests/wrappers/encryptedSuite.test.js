import { createFs, memoryFs } from 'cubbyfs/core';
import { describe } from 'vitest';
import { memoryDriver } from '../../src/drivers/memory.js';
import { freshName, fsSuite } from '../support/fsSuite.js';
import { plainDriver } from '../support/plainDriver.js';
import { vaultsOver } from '../support/vault.js';

describe('on memory', () => {
  fsSuite(() => {
    const inner = memoryFs();
    return vaultsOver(inner, inner);
  });
});

describe('on a driver without atomic batches or metadata', () => {
  fsSuite(() => {
    const [place, store] = [freshName(), memoryDriver()];
    return vaultsOver(createFs(plainDriver(place, store)), createFs(plainDriver(place, store)));
  });
});
