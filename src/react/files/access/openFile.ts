// One picked file: what was read from it, and how it is written again.
import { extras, notGranted, type AccessMode } from '../../../drivers/handles/native.js';
import { pour, writableSink } from '../../../drivers/handles/sink.js';
import { chunksOf, isBlob, isStream, toBytes } from '../../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../../fs/driver.js';
import { guessType } from '../../../fs/entry.js';
import { FsError } from '../../../base/errors.js';
import { withLock } from '../../../base/locks.js';
import { checkData } from '../../../fs/steps.js';
import type { TextEncoding } from '../../../fs/text/encodings.js';
import {
  encodeTextFile,
  encodingChoices,
  MAX_TEXT_BYTES,
  whyNotText,
  type EncodingChoice,
  type TextFile,
} from '../../../fs/text/textFile.js';
import type { FileData } from '../../../fs/types.js';
import { isChosen, readChosenText, rememberEncoding } from '../../../fs/text/chosenEncodings.js';
import type { PickedFile } from './pickers.js';

/** A function is called only once the picker or the prompt has been answered. */
export type SaveData = FileData | Promise<FileData> | (() => FileData | Promise<FileData>);
export type Body = Bytes | Blob | ByteStream;

export interface OpenFile extends PickedFile {
  /** The content as last read or saved, unless it is too large to keep. */
  bytes: Bytes | undefined;
  text: TextFile | undefined;
  /** Why a file that was read has no text. */
  refusal: string | undefined;
  choices: readonly EncodingChoice[];
}

export const NO_CHOICES: readonly EncodingChoice[] = [];

export interface TextOptions {
  binary: boolean;
  maxTextBytes: number;
  encoding: TextEncoding | undefined;
}

/** `chosen` is what the user says that the bytes are in, or what they were just saved in. */
export async function withBytes(
  { file, handle }: PickedFile,
  bytes: Bytes | undefined,
  { binary, maxTextBytes, encoding }: TextOptions,
  chosen?: TextEncoding,
): Promise<OpenFile> {
  const open = { file, handle, bytes, text: undefined, refusal: undefined, choices: NO_CHOICES };
  if (!bytes || bytes.length > maxTextBytes) return open;
  await rememberEncoding(null, bytes, chosen);
  const text = await readChosenText(null, bytes, { encoding });
  const isSettled = text ? !isChosen(text) : binary;
  return {
    ...open,
    text,
    refusal: text ? undefined : whyNotText(bytes, encoding),
    choices: isSettled ? NO_CHOICES : await encodingChoices(bytes),
  };
}

/** `last` is the encoding that the file was just saved in. */
export async function readPicked(
  picked: PickedFile,
  options: TextOptions,
  last?: TextEncoding,
): Promise<OpenFile> {
  const isKept = picked.file.size <= Math.max(options.maxTextBytes, MAX_TEXT_BYTES);
  return withBytes(picked, isKept ? await toBytes(picked.file) : undefined, options, last);
}

/** What a file holds after a save. If another program is quick, the next save must notice. */
export async function afterSave(
  handle: FileSystemFileHandle,
  body: Body,
  options: TextOptions,
  last?: TextEncoding,
) {
  const picked = { handle, file: await handle.getFile() };
  if (isStream(body) || isBlob(body)) return readPicked(picked, options, last);
  return withBytes(picked, body, options, last);
}

export async function toBody(
  source: SaveData,
  original: TextFile | undefined,
  encoding?: TextEncoding,
): Promise<Body> {
  const data = await (typeof source === 'function' ? source() : source);
  return typeof data === 'string' ? encodeTextFile(data, original, encoding) : checkData(data);
}

export async function toFile(name: string, body: Body): Promise<File> {
  const parts: BlobPart[] = [];
  if (!isStream(body)) parts.push(body);
  else for await (const chunk of chunksOf(body)) parts.push(new Blob([chunk]));
  return new File(parts, name, { type: guessType(`/${name}`) });
}

/** Prompts if need be, which the browser allows only soon after a click. */
export async function requestAccess(handle: FileSystemHandle, mode: AccessMode): Promise<void> {
  const asking = async () => {
    if ((await extras(handle).queryPermission?.({ mode })) === 'granted') return 'granted';
    return (await extras(handle).requestPermission?.({ mode })) ?? 'granted';
  };
  const state = await asking().catch((cause: unknown) => {
    throw notGranted(handle, mode, cause);
  });
  if (state !== 'granted') throw notGranted(handle, mode);
}

async function checkUnchanged(handle: FileSystemFileHandle, { file, bytes }: OpenFile) {
  const now = await handle.getFile();
  const isSame =
    now.size === (bytes?.length ?? file.size) &&
    (bytes
      ? (await toBytes(now)).every((byte, at) => byte === bytes[at])
      : now.lastModified === file.lastModified);
  if (isSame) return;
  const message = `"${handle.name}" was changed by another program. Open it again, or overwrite it with force.`;
  throw new FsError('CONFLICT', { message });
}

/** Replaces the file's content, unless that is no longer what `base` holds. */
export function writeHandle(handle: FileSystemFileHandle, body: Body, base?: OpenFile) {
  // The check comes last, to leave another program the least time to slip in.
  const confirm = base && (() => checkUnchanged(handle, base));
  return withLock(`file:${handle.name}`, async () =>
    pour(body, await writableSink(handle), confirm),
  );
}

/** The save picker empties the file that it gives. After a failed save, this undoes what it can. */
export async function undoSaveAs(handle: FileSystemFileHandle, open: OpenFile[]): Promise<void> {
  if ((await handle.getFile()).size) return;
  for (const { handle: known, bytes } of open) {
    if (known && bytes && (await known.isSameEntry(handle))) return writeHandle(handle, bytes);
  }
  await extras(handle).remove?.();
}
