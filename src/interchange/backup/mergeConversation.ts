// Adds to a stored conversation what a backup of it holds, by the rules of `importChats`.
import { FsError } from '../../base/errors.js';
import { createPacer } from '../../base/pacer.js';
import { ChatEvents } from '../../chat/storage/events.js';
import { toJsonRecords } from '../export/json.js';
import type { Conversation } from '../../chat/storage/format/conversation.js';
import { FileImport, type ImportChatsResult } from '../import/FileImport.js';
import { readItems } from '../import/readItems.js';
import { Reader } from '../../chat/storage/read/Reader.js';
import { Space } from '../../chat/storage/Space.js';
import { memoryFs } from '../../drivers/memory.js';
import { encodeText, streamOf } from '../../fs/bytes.js';
import type { Fs } from '../../fs/types.js';
import type { MergeConversation } from '../../transfer/zip/ZippedChats.js';
import { spaceOf } from '../../base/layout.js';

function spaceAt(fs: Fs, folder: string, { meta }: Conversation): Space {
  const root = spaceOf(folder);
  return new Space(meta.space ?? '', root, {
    settings: { chunkSize: meta.chunkSize, order: undefined, me: undefined },
    reader: new Reader(fs),
    events: new ChatEvents(fs, root),
  });
}

export const mergeConversation: MergeConversation = async (fs, folder, files, signal) => {
  const backup = memoryFs();
  for (const file of files) await backup.writeFile(file.path, file.stream(), { signal });
  const zipped = await new Reader(backup).open(folder);
  if (typeof zipped !== 'object') return false;

  async function* exported() {
    const only = (async function* () {
      yield zipped as Conversation;
    })();
    for await (const text of toJsonRecords(spaceAt(backup, folder, zipped as Conversation), only))
      yield encodeText(text);
  }
  const result: ImportChatsResult = { imported: 0, skipped: 0, failed: [] };
  const pace = createPacer(signal);
  const space = spaceAt(fs, folder, zipped);
  const merging = new FileImport({ space, pace, result, findAsset: () => undefined }, folder);
  for await (const item of readItems(streamOf(exported()), pace)) await merging.take(item);
  await merging.finish();
  if (result.failed[0]) throw new FsError('CORRUPT', { message: result.failed[0].reason });
  return result.imported > 0;
};
