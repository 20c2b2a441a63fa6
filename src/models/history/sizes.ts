// Measures the parts of a request, and cuts those that are too large for it.
import { isCall } from '../message/parts.js';
import type { StoredPart } from '../message/types.js';
import { cutMiddle, sizeOf } from '../cutText.js';
import { asText, records, string } from '../../base/fields.js';
import { isFilePart } from './files.js';

/** The bytes of text that cost as much as the marks around a message, a picture, and a file's name. */
export const MESSAGE_BYTES = 12;
const PICTURE_BYTES = 4000;
const FILE_BYTES = 60;

/** A way to measure text, and the parts that it does not apply to. */
export interface Measure {
  ofText: (text: string) => number;
  ofPicture: number;
  ofFile: number;
  /** Whether what a person or a model wrote may be cut, and not only results and files. */
  cutsWords: boolean;
}

export const IN_BYTES: Measure = {
  ofText: sizeOf,
  ofPicture: PICTURE_BYTES,
  ofFile: FILE_BYTES,
  cutsWords: true,
};
export const IN_CHARACTERS: Measure = {
  ofText: ({ length }) => length,
  ofPicture: 0,
  ofFile: 0,
  cutsWords: false,
};

const FIELDS = ['text', 'input', 'output', 'errorText'];

/** A size up to `max` is exact. A larger one may be too small, since the rest is not looked at. */
const sizeOfField = (value: unknown, measure: Measure, max: number) =>
  measure.ofText(asText(value).slice(0, Math.max(max, 0) + 1));

function sizeOfPart(part: StoredPart, measure: Measure, max: number): number {
  const size = FIELDS.reduce((sum, field) => sum + sizeOfField(part[field], measure, max), 0);
  if (part.type === 'file' || part.sentAs === 'image') return measure.ofPicture;
  if (!isFilePart(part)) return size + records(part.$pictures).length * measure.ofPicture;
  // A provider looks at a PDF's pages as well as reading them.
  return part.sentAs ? size + measure.ofPicture : size + measure.ofFile;
}

/** Stops measuring once the size is past `max`, so that a long reply costs no more than a full window. */
export function sizeOfParts(parts: Iterable<StoredPart>, measure: Measure, max = Infinity): number {
  let sum = 0;
  for (const part of parts) if ((sum += sizeOfPart(part, measure, max - sum)) > max) break;
  return sum;
}

/** Gives the part with no field larger than `max`, or nothing if it cannot be cut and so has to go. */
export function cutPart(part: StoredPart, max: number, measure: Measure): StoredPart[] {
  if (sizeOfPart(part, measure, max) <= max) return [part];
  const cut = (value: unknown) => cutMiddle(asText(value), max, measure.ofText);
  const isLong = (value: unknown) => sizeOfField(value, measure, max) > max;
  if (isFilePart(part)) {
    if (part.text !== undefined) return [{ ...part, text: cut(part.text), sentAs: undefined }];
    return [part];
  }
  // What a provider has signed, or has found itself, is refused unless it is whole.
  const isSealed = part.providerExecuted ?? (part.type === 'reasoning' && part.providerMetadata);
  if (isSealed) return part.providerExecuted && measure.cutsWords ? [] : [part];
  if (!isCall(part))
    return measure.cutsWords && string(part.text) ? [{ ...part, text: cut(part.text) }] : [part];
  const { input, output, errorText } = part;
  return [
    {
      ...part,
      ...(!!part.$pictures &&
        max < measure.ofPicture && {
          $pictures: undefined,
          output: '[A picture that did not fit was cut.]',
        }),
      ...(isLong(input) && measure.cutsWords && { input: { input: cut(input) } }),
      ...(isLong(output) && { output: cut(output) }),
      ...(isLong(errorText) && { errorText: cut(errorText) }),
    },
  ];
}

/** A note of a cut takes about half of this. */
const MIN_PART_SIZE = 80;

/** Cuts the largest parts, all to one size, until the lists fit in `room` or nothing more can go. */
export function cutToFit(lists: { parts: StoredPart[] }[], room: number, measure: Measure): void {
  const all = lists.flatMap(({ parts }) => parts);
  if (sizeOfParts(all, measure, room) <= room) return;
  function* cutTo(max: number) {
    for (const part of all) yield* cutPart(part, max, measure);
  }
  let max = room;
  while (max > MIN_PART_SIZE && sizeOfParts(cutTo(max), measure, room) > room) max *= 0.85;
  max = Math.max(max, MIN_PART_SIZE);
  for (const list of lists) list.parts = list.parts.flatMap((part) => cutPart(part, max, measure));
}
