import { replicasOf } from '../../chat/storage/replica/index.js';
import { checkOptional, checkRecord, invalidArgument } from '../../base/arguments.js';
import { encodeText, streamOf } from '../../fs/bytes.js';
import type { ByteStream } from '../../fs/driver.js';
import { toFsError } from '../../base/errors.js';
import { createPacer } from '../../base/pacer.js';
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

async function* exportBytes(chat: AnyChat, options: ExportChatsOptions) {
  try {
    const { format = 'json', convId }: ExportChatsOptions = { ...options };
    checkRecord('The options', options);
    checkOptional('convId', convId, 'string');
    if (!Object.hasOwn(WRITERS, format)) {
      throw invalidArgument('format', '"json", "jsonl" or "markdown"', format);
    }
    const replica = replicasOf(chat).of(options);
    const pace = createPacer(undefined);
    let text = '';
    for await (const piece of WRITERS[format](replica.all(convId), replica)) {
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
