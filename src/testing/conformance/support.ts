import type { Bytes, ByteStream } from '../../fs/driver.js';
import { FsError, type FsErrorCode } from '../../base/errors.js';
import { sameJson } from '../../base/json.js';
import { sleep } from '../../base/sleep.js';
import type { Capabilities, Fs } from '../../fs/types.js';

export interface Case {
  title: string;
  /** The case is skipped on an `Fs` without this capability. */
  needs?: keyof Capabilities;
  /** `other` is a second `Fs` on the same place, or `fs` again where there can be none. */
  run: (fs: Fs, other: Fs) => Promise<void>;
}

export function equal(actual: unknown, expected: unknown): void {
  if (sameJson(actual, expected)) return;
  throw new Error(`Expected ${JSON.stringify(expected)}, but got ${JSON.stringify(actual)}`);
}

export function equalBytes(actual: Uint8Array, expected: Uint8Array): void {
  equal({ length: actual.length }, { length: expected.length });
  equal({ firstWrong: actual.findIndex((byte, at) => byte !== expected[at]) }, { firstWrong: -1 });
}

export async function rejects(promise: Promise<unknown>, code: FsErrorCode): Promise<FsError> {
  const outcome = await promise.then(
    () => 'success',
    (error: unknown) => error,
  );
  if (outcome instanceof FsError && outcome.code === code) return outcome;
  throw new Error(`Expected ${code}, but got ${String(outcome)}`, { cause: outcome });
}

export async function until(condition: () => boolean): Promise<void> {
  for (const deadline = Date.now() + 15_000; !condition();) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${String(condition)}`);
    await sleep(5);
  }
}

/** Bytes with no short period, so that a misplaced block shows. */
export function pattern(size: number): Bytes {
  const bytes = new Uint8Array(size);
  for (let at = 0; at < size; at++) bytes[at] = Math.imul(at + 1, 0x9e3779b1) >>> 24;
  return bytes;
}

/** Returns the bytes in uneven pieces, then ends, fails or stalls. */
export function source(bytes: Bytes, ending: 'close' | 'fail' | 'stall' = 'close'): ByteStream {
  let offset = 0;
  return new ReadableStream({
    pull(controller) {
      if (offset < bytes.length) controller.enqueue(bytes.slice(offset, (offset += 300_007)));
      else if (ending === 'close') controller.close();
      else if (ending === 'fail') controller.error(new Error('The source failed'));
    },
  });
}

/** Every path below the root; a directory's ends in a slash. */
export async function tree(fs: Fs): Promise<string[]> {
  const found: string[] = [];
  for await (const { path, kind } of fs.walk('/')) found.push(kind === 'file' ? path : `${path}/`);
  return found;
}

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
