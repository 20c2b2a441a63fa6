import { expect, test } from 'vitest';
import { sizeOf } from '../../src/models/cutText.js';
import { cutToFit, IN_BYTES, sizeOfParts } from '../../src/models/history/sizes.js';
import { range } from '../support/chats.js';

/** Fits a reply of `count` results into `room` bytes, and gives how many characters that measured. */
function fit(count, letter, room) {
  const result = (n) => ({
    type: 'tool-look',
    toolCallId: `${n}`,
    state: 'output-available',
    output: letter.repeat(24_000),
  });
  const reply = { parts: range(count).map(result) };
  let measured = 0;
  const ofText = (text) => ((measured += text.length), sizeOf(text));
  cutToFit([reply], room, { ...IN_BYTES, ofText });
  const size = sizeOfParts(reply.parts, IN_BYTES);
  expect([reply.parts.length, size <= room, size > room / 2]).toEqual([count, true, true]);
  return measured;
}

test.each(['a', '天'])(
  'fitting a reply of %s costs little more for ten times the steps',
  (letter) => {
    expect(fit(200, letter, 100_000)).toBeLessThan(fit(20, letter, 100_000) * 3);
  },
);
