import { checkOptional, checkRecord, invalidArgument } from '../../base/arguments.js';
import { encodeText, streamOf } from '../../fs/bytes.js';
import type { ByteStream } from '../../fs/driver.js';
import { toFsError } from '../../base/errors.js';
import { contextOf } from '../../chat/storage/context.js';
import { createPacer } from '../../base/pacer.js';
import type { Space } from '../../chat/storage/Space.js';
import { noSuchConversation } from '../../chat/storage/format/conversation.js';
import type { AnyChat, InSpace } from '../../chat/types.js';
import { toJsonRecords } from './json.js';
import { toMarkdown } from './markdown.js';
import { toOpenAiLines } from './openAi.js';

export interface ExportChatsOptions extends InSpace {
  /** Only `json`, the default, keeps everything. The others hold each active branch. */
  format?: 'json' | 'jsonl' | 'markdown' | undefined;
  /** Exports only this conversation. */
  convId?: string | undefined;
}

const WRITERS = { json: toJsonRecords, jsonl: toOpenAiLines, markdown: toMarkdown };
const PIECE_LENGTH = 64 << 10;

async function allFolders(space: Space): Promise<Set<string>> {
  const listed = (await space.list.everything()).map(({ convId }) => space.folderOf(convId));
  // The list is derived, and an export must not miss a folder that was copied in behind its back.
  const folders = (await space.list.folders()).map(({ path }) => path);
  return new Set([...listed, ...folders]);
}

async function* conversationsOf(space: Space, convId: string | undefined) {
  for (const folder of convId === undefined ? await allFolders(space) : [space.folderOf(convId)]) {
    const conversation = await space.reader.open(folder);
    if (typeof conversation !== 'object') {
      if (convId !== undefined) throw noSuchConversation(convId);
    } else if (space.folderOf(conversation.meta.convId) === folder) yield conversation;
  }
}

async function* exportBytes(chat: AnyChat, options: ExportChatsOptions) {
  try {
    const { format = 'json', convId }: ExportChatsOptions = { ...options };
    checkRecord('The options', options);
    checkOptional('convId', convId, 'string');
    if (!Object.hasOwn(WRITERS, format)) {
      throw invalidArgument('format', '"json", "jsonl" or "markdown"', format);
    }
    const space = contextOf(chat).spaceOf(options);
    const pace = createPacer(undefined);
    let text = '';
    for await (const piece of WRITERS[format](space, conversationsOf(space, convId))) {
      if ((text += piece).length < PIECE_LENGTH) continue;
      yield encodeText(text);
      text = '';
      await pace();
    }
    if (text) yield encodeText(text);
  } catch (error) {
    throw toFsError(error);
  }
}

/** History as UTF-8, newest conversation first, read as the stream is. It fails with an `FsError`. */
export function exportChats(chat: AnyChat, options: ExportChatsOptions = {}): ByteStream {
  return streamOf(exportBytes(chat, options));
}
