import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fold } from '../../src/search/fold.js';
import { Query } from '../../src/search/Query.js';

const letter = fc.constantFrom(...'aAbseEéÉßＡﬁfi 天한"\n', 'e\u0301', 'ᄒ\u1161\u11ab');
const text = (maxLength) =>
  fc.array(letter, { minLength: 1, maxLength }).map((letters) => letters.join(''));
const plain = (value) => fold(value).replace(/ +/g, ' ');

test('the quick scan of stored JSON misses nothing that folding would find', () => {
  const property = fc.property(text(4), text(5), text(4), (before, phrase, after) => {
    const content = before + phrase + after;
    fc.pre(plain(phrase).trim() !== '' && plain(content).includes(plain(phrase).trim()));
    const query = new Query(plain(phrase));
    expect([query.mayBeIn(JSON.stringify({ content })), query.isIn(content)]).toEqual([true, true]);
  });
  fc.assert(property, { seed: 20261224, numRuns: 500 });
});
