// Makes a conversation's record for the list from the conversation's own files.
import { hasCode, type FsError } from '../../../base/errors.js';
import type { Fs } from '../../../fs/types.js';
import { parseMeta } from '../format/meta.js';
import { conversationFolder, decodeName, metaPath } from '../format/names.js';
import { toListed, type Listed } from '../format/summary.js';
import type { Reader } from '../read/Reader.js';

/** A damaged conversation stays listed, and hides no other. Opening it reports the damage. */
async function describeDamaged(
  fs: Fs,
  folder: string,
  error: FsError,
): Promise<Listed | undefined> {
  const path = metaPath(folder);
  const meta = error.path === path ? undefined : parseMeta(await fs.readFile(path), path);
  const convId = decodeName(folder.slice(folder.lastIndexOf('/') + 1));
  const blank = {
    convId,
    title: convId,
    seq: 0,
    updatedAt: 0,
    lastId: 0,
    pinned: false,
    archived: false,
  };
  const { title, seq, updatedAt, lastId, pinned, archived, ...rest } =
    typeof meta === 'object' ? meta : blank;
  // With a hashed name and no details it has no convId to be listed by, until it is repaired.
  if (rest.convId === undefined || title === undefined) return undefined;
  const details = { convId: rest.convId, title, seq, updatedAt, lastId, pinned, archived };
  return { ...details, lastChunkIndex: 0, lastPreview: null, bytes: -1 };
}

/** `undefined` if the folder holds no conversation of the space at `root`. */
export async function readRecord(
  reader: Reader,
  root: string,
  folder: string,
): Promise<Listed | undefined> {
  try {
    return await reader.read(folder, async (conversation) => {
      // A folder that was copied under another name would list its original twice.
      if (conversationFolder(root, conversation.meta.convId) !== folder) return undefined;
      return toListed(conversation, await reader.latest(conversation));
    });
  } catch (error) {
    if (!hasCode(error, 'CORRUPT')) throw error;
    return describeDamaged(reader.fs, folder, error);
  }
}
