// Adds to a stored conversation what a backup of it holds, by the rules of `importChats`.
import { replicaAt } from '../../chat/storage/replica/index.js';
import { FsError } from '../../base/errors.js';
import { createPacer } from '../../base/pacer.js';
import { toJsonRecords } from '../export/json.js';
import { FileImport, type ImportChatsResult } from '../import/FileImport.js';
import { readItems } from '../import/readItems.js';
import { memoryFs } from '../../drivers/memory.js';
import { encodeText, streamOf } from '../../fs/bytes.js';
import type { MergeConversation } from '../../transfer/zip/ZippedChats.js';
import { spaceOf } from '../../base/layout.js';

export const mergeConversation: MergeConversation = async (fs, folder, files, signal) => {
  const backup = memoryFs();
  for (const file of files) await backup.writeFile(file.path, file.stream(), { signal });
  const zipped = replicaAt(backup, spaceOf(folder));
  const { value: conversation } = await zipped.all().next();
  if (!conversation) throw new FsError('CORRUPT');

  async function* exported() {
    for await (const text of toJsonRecords(zipped.all(), zipped)) yield encodeText(text);
  }
  const result: ImportChatsResult = { imported: 0, skipped: 0, failed: [] };
  const pace = createPacer(signal);
  const replica = replicaAt(fs, spaceOf(folder), conversation.details.space);
  const merging = new FileImport({ replica, pace, result, findAsset: () => undefined }, folder);
  for await (const item of readItems(streamOf(exported()), pace)) await merging.take(item);
  await merging.finish();
  if (result.failed[0]) throw new FsError('CORRUPT', { message: result.failed[0].reason });
  return result.imported > 0;
};
