// Shows and settles conflict copies.
import { ifFound } from '../../base/errors.js';
import { wrapperOf } from '../../fs/stack.js';
import { readTextFile } from '../../fs/text/textFile.js';
import type { Fs } from '../../fs/types.js';
import type { SyncConflict } from '../types.js';
import { MAX_TEXT_BYTES } from './entries.js';
import { withVersions } from './withVersions.js';

export type FileConflict = SyncConflict & { lost: string; path: string };

async function textOf(fs: Fs, path: string): Promise<string | undefined> {
  const entry = await ifFound(fs.stat(path));
  const isSmall = entry?.kind === 'file' && entry.size <= MAX_TEXT_BYTES;
  const bytes = isSmall ? await ifFound(fs.readFile(path)) : undefined;
  return bytes && (await readTextFile(bytes))?.content;
}

export async function withTexts(fs: Fs, conflicts: FileConflict[]): Promise<FileConflict[]> {
  for (const conflict of conflicts) {
    const [kept, lost] = await Promise.all([textOf(fs, conflict.path), textOf(fs, conflict.lost)]);
    if (kept !== undefined && lost !== undefined) conflict.texts = { kept, lost };
  }
  return conflicts;
}

/** Whichever side is not chosen becomes an earlier version of the file. */
export async function settle(fs: Fs, { lost, path }: FileConflict, choice: 'restore' | 'discard') {
  const versioned = withVersions(fs);
  if (choice === 'restore') return versioned.rename(lost, path, { overwrite: true });
  if ((await ifFound(fs.stat(path)))?.kind === 'file')
    await wrapperOf(versioned)?.addVersion?.(path, lost);
  await versioned.rm(lost);
}
