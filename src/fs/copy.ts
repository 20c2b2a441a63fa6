import { isBytes, toStream } from './bytes.js';
import { guessType } from './entry.js';
import { FsError, ifFound } from '../base/errors.js';
import { childOf, normalize } from './paths.js';
import { checkTransfer } from './rules.js';
import type { Entry } from './types.js';
import type { Volume } from './volume.js';

export async function* walk(volume: Volume, entries: Entry[]): AsyncGenerator<Entry, void> {
  for (const entry of entries) {
    yield entry;
    if (entry.kind === 'file') continue;
    // The caller may have removed the directory that it was just given.
    yield* walk(volume, (await ifFound(volume.list(entry.path))) ?? []);
  }
}

/** The stored type, unless it is only what the name suggests. */
export const explicitType = (entry: Entry): string | undefined =>
  entry.type === guessType(entry.path) ? undefined : entry.type;

async function copyFile(volume: Volume, from: string, path: string, overwrite: boolean) {
  const { entry, body } = await volume.read(from, {});
  const data = isBytes(body) ? body : toStream(body);
  const { metadata } = entry;
  await volume.apply([{ op: 'write', path, data, overwrite, type: explicitType(entry), metadata }]);
}

/** Copies file by file. Each file is whole or absent, but a failure may leave some of a tree. */
export async function copy(volume: Volume, from: string, to: string, overwrite: boolean) {
  const [source, target] = await Promise.all([volume.stat(from), volume.stat(to)]);
  checkTransfer([from, source], [to, target], overwrite);
  if (from === to) return;
  if (source?.kind === 'file') return copyFile(volume, from, to, overwrite);
  if (target && (await volume.list(to)).length) throw new FsError('NOT_EMPTY', { path: to });

  // Every destination is checked against the path limits before anything is written.
  const plan: [Entry, string][] = [];
  for await (const entry of walk(volume, await volume.list(from))) {
    plan.push([entry, normalize(childOf(to, entry.path.slice(from.length)))]);
  }
  await volume.mkdir(to);
  for (const [entry, path] of plan) {
    await (entry.kind === 'file' ? copyFile(volume, entry.path, path, false) : volume.mkdir(path));
  }
}
