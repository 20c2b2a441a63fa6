import type { Bytes } from '../../../fs/driver.js';
import { decodeStrictly } from './files.js';

const [LINE_FEED, OPENING_BRACE, CLOSING_BRACE] = [0x0a, 0x7b, 0x7d];

/** Each call of a decoder has a fixed cost, so lines are decoded in groups. */
const GROUP_SIZE = 10;

/** The lines of a file, decoded only when they are asked for. A page needs few of a chunk's lines. */
export class LazyLines {
  private readonly bytes: Bytes;
  private readonly path: string;
  /** Where each line starts, and then where the file ends. */
  private readonly starts: number[];
  private readonly groups: string[][] = [];

  private constructor(bytes: Bytes, path: string, starts: number[]) {
    this.bytes = bytes;
    this.path = path;
    this.starts = starts;
  }

  /** `undefined` unless the file is as we write it: an object and a line feed, over and over. */
  static of(bytes: Bytes, path: string): LazyLines | undefined {
    const starts = [0];
    for (let start = 0; start < bytes.length; starts.push(start)) {
      const end = bytes.indexOf(LINE_FEED, start);
      if (bytes[start] !== OPENING_BRACE || bytes[end - 1] !== CLOSING_BRACE) return undefined;
      start = end + 1;
    }
    return new LazyLines(bytes, path, starts);
  }

  get length(): number {
    return this.starts.length - 1;
  }

  /** `index` must be less than `length`. */
  at(index: number): string | undefined {
    const { bytes, starts } = this;
    const group = Math.floor(index / GROUP_SIZE);
    const [start, end] = [starts[group * GROUP_SIZE], starts[(group + 1) * GROUP_SIZE]];
    this.groups[group] ??= decodeStrictly(bytes.subarray(start, end), this.path).split('\n');
    return this.groups[group][index % GROUP_SIZE];
  }

  *[Symbol.iterator](): Iterator<string> {
    for (let index = 0; index < this.length; index++) yield this.at(index) as string;
  }
}
