// Copying an older state of a conversation over a newer one leaves the newer one's last chunks.
// No reader reaches them, until the chunk before them fills up again.
import { entriesIn, removal } from '../../../fs/directories.js';
import { FsError, ifFound } from '../../../base/errors.js';
import type { Fs } from '../../../fs/types.js';
import { areCurrent } from '../read/Cache.js';
import { versionsOf, type Conversation } from '../format/conversation.js';
import { chunkPath } from '../format/names.js';
import { Findings } from './Findings.js';

export async function chunkFiles(fs: Fs, folder: string) {
  const entries = await entriesIn(fs, `${folder}/chunks`);
  return entries
    .map(({ path, name, version }) => ({ path, version, index: parseInt(name) }))
    .filter(({ path, index }) => index >= 0 && path === chunkPath(folder, index))
    .sort((a, b) => a.index - b.index);
}

/** Reports the chunks that lie past a conversation's end, and gives their paths. */
export async function checkStrayChunks(fs: Fs, findings: Findings, conversation: Conversation) {
  const { folder, head } = conversation;
  const strays = (await chunkFiles(fs, folder)).filter(({ index }) => index > head.index);
  for (const { path, version } of strays) {
    const message = 'This chunk lies past the end of the conversation, so it is not shown.';
    findings.report('damaged', path, message, await ifFound(fs.readFile(path)));
    findings.operations.push({ op: 'rm', path, ifVersion: version });
  }
  // Another tab may have filled the last chunk since it was read, and begun the next.
  if (strays.length && !(await areCurrent(fs, versionsOf(conversation))))
    throw new FsError('CONFLICT');
  return strays.map(({ path }) => path);
}

/** Moves them to `damaged/`. The index of keys goes too, since it was made for the newer state. */
export async function setStrayChunksAside(fs: Fs, conversation: Conversation): Promise<void> {
  const findings = new Findings(conversation.folder);
  await checkStrayChunks(fs, findings, conversation);
  await fs.batch([removal(`${conversation.folder}/keys`), ...findings.operations]);
}
