import { replicasOf } from '../../chat/storage/replica/index.js';
import { checkFunction } from '../../base/arguments.js';
import { FsError, hasCode, throwIfAborted } from '../../base/errors.js';
import { createPacer } from '../../base/pacer.js';
import type { AnyChat, InSpace } from '../../chat/types.js';
import { FileImport, type ImportChatsResult, type ImportRun } from './FileImport.js';
import { readItems, type Item } from './readItems.js';
import { openSources, type SourceFile } from './sources.js';

export type { ImportChatsResult };

export interface ImportChatsProgress extends Pick<ImportChatsResult, 'imported' | 'skipped'> {
  /** Bytes of history read so far, once unpacked. */
  loaded: number;
  total: number;
}

export interface ImportChatsOptions extends InSpace {
  onProgress?: ((progress: ImportChatsProgress) => void) | undefined;
  /** Aborting rejects with `ABORTED`, and keeps what was imported. */
  signal?: AbortSignal | undefined;
  /** The most that a zip may unpack to. Default 4 GiB; `Infinity` lifts the limit. */
  maxBytes?: number | undefined;
  /** The most files and folders that a zip may hold. Default 100,000. */
  maxEntries?: number | undefined;
}

const ACCEPTED =
  'Accepted are a ChatGPT export, a Claude export, an Open WebUI or LibreChat export, OpenAI JSONL, AI SDK UIMessage JSON and cubbyfs JSON, each as a file, a zip or a folder.';

/** Damage to a zip's entry ends that file, as a cut does. */
async function* itemsOf(
  file: SourceFile,
  onBytes: (count: number) => Promise<void>,
): AsyncGenerator<Item> {
  try {
    yield* readItems(file.stream(), onBytes);
  } catch (error) {
    if (!hasCode(error, 'CORRUPT')) throw error;
    yield { fault: error, isCut: true };
  }
}

/** Why nothing at all could be read. */
function refusal(files: FileImport[]): FsError {
  const faults = files.flatMap(({ early }) => early);
  const plain = faults.find(({ fault, isCut }) => isCut || fault.code !== 'CORRUPT');
  if (plain) return plain.fault;
  const detail = files.length === 1 && faults[0] ? ` ${faults[0].fault.message}` : '';
  const message = `No chat history of a known format was found.${detail} ${ACCEPTED}`;
  return new FsError('UNSUPPORTED', { message });
}

/**
 * Imports history from ChatGPT, Claude, Open WebUI, LibreChat, OpenAI JSONL, the AI SDK or `exportChats`. `source` is a
 * zip, a bare file, or the files of a folder. It adds only what is missing, so it is safe to repeat.
 * A broken conversation is listed in `failed`; an unknown format is `UNSUPPORTED`.
 */
export async function importChats(
  chat: AnyChat,
  source: Blob | Iterable<Blob>,
  options: ImportChatsOptions = {},
): Promise<ImportChatsResult> {
  return replicasOf(chat).run(options, async (replica) => {
    const { onProgress, signal, maxBytes, maxEntries } = options;
    if (onProgress !== undefined) checkFunction('onProgress', onProgress);
    throwIfAborted(signal);
    const { candidates, pages, findAsset } = await openSources(source, {
      signal,
      maxBytes,
      maxEntries,
    });
    const result: ImportChatsResult = { imported: 0, skipped: 0, failed: [] };
    let total = candidates.reduce((sum, { size }) => sum + size, 0);
    let loaded = 0;
    const notify = () =>
      onProgress?.({ loaded, total, imported: result.imported, skipped: result.skipped });
    const run: ImportRun = {
      replica,
      findAsset,
      result,
      pace: createPacer(signal),
      onCounted: notify,
    };
    const onBytes = (count: number) => ((loaded += count), notify(), run.pace());

    const files: FileImport[] = [];
    const unread: ImportChatsResult['failed'] = [];
    for (const candidate of [...candidates, ...pages]) {
      // ChatGPT's chat.html repeats the JSON beside it, so it is read only where that is missing.
      if (pages.includes(candidate)) {
        if (files.some((file) => file.isRecognized)) break;
        total += candidate.size;
      }
      const file = new FileImport(run, candidate.name);
      const end = loaded + candidate.size;
      files.push(file);
      try {
        for await (const item of itemsOf(candidate, onBytes)) {
          await file.take(item);
          if (file.isHopeless) break;
        }
        await file.finish();
      } finally {
        await file.abandon();
      }
      loaded = end;
      // An export's other files are passed over, unless they may be history that cannot be read.
      const mayBeHistory =
        /conversations?([-_ .]|$)/i.test(candidate.name) && !/shared|asset/.test(candidate.name);
      const lost = file.early.find(
        ({ fault, isCut }) => mayBeHistory || isCut || fault.code === 'TOO_LARGE',
      );
      if (lost) unread.push({ title: candidate.name, reason: lost.fault.message });
    }
    const isEmpty = files.some((file) => file.isEmptyList) && !unread.length;
    if (!isEmpty && !files.some((file) => file.isRecognized)) throw refusal(files);
    result.failed.push(...unread);
    notify();
    return result;
  });
}
