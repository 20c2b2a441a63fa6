import { constants, type BigIntStats } from 'node:fs';
import { open, readdir, rm, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { chunksOf, isBytes, resolveRange, streamOf } from '../../fs/bytes.js';
import type { Bytes, ByteStream, DriverEntry } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import type { ByteRange } from '../../fs/types.js';
import { fromErrno, ifPresent, look, TEMPORARY, toDriverEntry } from './disk.js';

const SPAN_BYTES = 4 << 20;
const ABANDONED_MS = 60 * 60 * 1000;

/** The location of a file that holds data, but has no name in the Fs yet. */
export type Staged = string;

export async function withFile<T>(
  location: string,
  flags: number,
  work: (file: FileHandle) => Promise<T>,
) {
  const file = await open(location, flags | constants.O_NOFOLLOW);
  return work(file).finally(() => file.close());
}

async function readSpan(file: FileHandle, start: number, end: number): Promise<Bytes> {
  const bytes = new Uint8Array(end - start);
  for (let filled = 0; filled < bytes.length;) {
    const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, start + filled);
    if (!bytesRead) throw new FsError('CONFLICT');
    filled += bytesRead;
  }
  return bytes;
}

/** Whether `now` describes the same file as `then`, unchanged or only appended to. */
const continues = (now: BigIntStats, then: BigIntStats) =>
  now.ino === then.ino &&
  now.birthtimeNs === then.birthtimeNs &&
  (now.mtimeNs === then.mtimeNs || now.size > then.size);

/** Opens the file for each span, so that a stream which is never finished holds no descriptor. */
export async function* spansOf(location: string, stats: BigIntStats, start: number, end: number) {
  for (let from = start; from < end; from += SPAN_BYTES) {
    const reading = withFile(location, constants.O_RDONLY, async (file) =>
      continues(await file.stat({ bigint: true }), stats)
        ? readSpan(file, from, Math.min(from + SPAN_BYTES, end))
        : undefined,
    );
    const bytes = await ifPresent(reading).catch(fromErrno);
    if (!bytes) throw new FsError('CONFLICT');
    yield bytes;
  }
}

export function readRange(location: string, range: ByteRange) {
  return withFile(location, constants.O_RDONLY, async (file) => {
    const stats = await file.stat({ bigint: true });
    const entry = toDriverEntry(stats) as DriverEntry;
    const [start, end] = resolveRange(range, entry.size);
    const isSmall = end - start <= SPAN_BYTES;
    return {
      entry,
      body: isSmall
        ? await readSpan(file, start, end)
        : streamOf(spansOf(location, stats, start, end)),
    };
  });
}

let lastMicros = 0;

/** Sets a time that no earlier write had. The disk's own clock ticks too slowly for versions. */
export async function stamp(file: FileHandle, old: BigIntStats | undefined): Promise<DriverEntry> {
  lastMicros = Math.max(Date.now() * 1000, lastMicros + 2);
  const oldMicros = Number((old?.mtimeNs ?? 0n) / 1000n);
  const micros =
    Math.abs(lastMicros - oldMicros) < 1e6 ? Math.max(lastMicros, oldMicros + 3) : lastMicros;
  await file.utimes(micros / 1e6, micros / 1e6);
  return toDriverEntry(await file.stat({ bigint: true })) as DriverEntry;
}

export async function stageOnDisk(root: string, data: Bytes | ByteStream): Promise<Staged> {
  const location = join(root, TEMPORARY + randomId());
  try {
    await withFile(
      location,
      constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL,
      async (file) => {
        for await (const chunk of isBytes(data) ? [data] : chunksOf(data))
          await file.writeFile(chunk);
        // Otherwise a power cut could leave the new name on an empty file.
        await file.datasync();
      },
    );
    return location;
  } catch (error) {
    await rm(location, { force: true });
    return fromErrno(error);
  }
}

/** Removes what a process that died in mid-write left behind. */
export async function sweep(root: string): Promise<void> {
  for (const name of await readdir(root)) {
    const stats = name.startsWith(TEMPORARY) && (await look(join(root, name)));
    if (stats && Date.now() - Number(stats.mtimeMs) > ABANDONED_MS)
      await rm(join(root, name), { force: true, recursive: true });
  }
}
