import { memoryFs } from 'cubbyfs/core';
import { lookup, mimes } from 'mrmime';
import { expect, test } from 'vitest';

test('every extension has the type that mrmime gives it, and no other word has one', async () => {
  const fs = memoryFs();
  const known = Object.keys(mimes);
  const subtypes = Object.values(mimes).flatMap((type) => type.split(/[/+]/));
  const odd = ['PNG', 'txt ', ' txt', '', '*', 'png,gif', 'constructor', '__proto__'];
  for (const extension of [...known, ...subtypes, ...odd]) {
    const type = lookup(`.${extension}`);
    expect((await fs.writeFile(`a.${extension}`, '')).type, extension).toBe(
      typeof type === 'string' ? type : 'application/octet-stream',
    );
  }
});
