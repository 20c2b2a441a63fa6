import { hasName, isGranted } from '../../../drivers/handles/native.js';
import { checkString } from '../../../base/arguments.js';
import { FsError, hasCode } from '../../../base/errors.js';
import { extensionOf } from '../../../fs/paths.js';
import type { TextEncoding } from '../../../fs/text/encodings.js';
import {
  afterSave,
  readPicked,
  requestAccess,
  toBody,
  toFile,
  undoSaveAs,
  writeHandle,
  type Body,
  type OpenFile,
  type SaveData,
} from './openFile.js';
import { download, hasPicker, pickSaveTarget, type PickerOptions } from './pickers.js';
import type { AccessController } from './AccessController.js';

export interface SaveOptions {
  /** Overwrite another program's edit. */
  force?: boolean | undefined;
  /** Change the file's encoding. */
  encoding?: TextEncoding | undefined;
}

export interface SaveAsOptions extends PickerOptions {
  /** Defaults to the open file's if the extension is the same and the text fits, else to UTF-8. */
  encoding?: TextEncoding | undefined;
}

async function asDownload(
  accessController: AccessController,
  name: string,
  body: Body,
  encoding: TextEncoding | undefined,
): Promise<OpenFile> {
  const file = await toFile(name, body);
  download(file);
  return readPicked({ file }, accessController.options, encoding);
}

export async function save(
  accessController: AccessController,
  open: OpenFile | undefined,
  data: SaveData,
  { force, encoding }: SaveOptions,
) {
  if (!open) {
    throw new FsError('NO_ACCESS', { message: 'No file is open. Open one, or use saveAs.' });
  }
  if (accessController.options.mode === 'read') {
    const message = `"${open.file.name}" was opened read-only. Use saveAs.`;
    throw new FsError('PERMISSION_DENIED', { message });
  }
  const { handle } = open;
  const savedAs = encoding ?? open.text?.encoding;
  if (!handle) {
    Object.assign(
      open,
      await asDownload(
        accessController,
        open.file.name,
        await toBody(data, open.text, encoding),
        savedAs,
      ),
    );
    return true;
  }
  try {
    await requestAccess(handle, 'readwrite');
    accessController.waiting.delete(handle);
    const body = await toBody(data, open.text, encoding);
    await writeHandle(handle, body, force ? undefined : open);
    Object.assign(open, await afterSave(handle, body, accessController.options, savedAs));
    return true;
  } catch (cause) {
    if (accessController.current === open && !(await isGranted(handle, 'readwrite')))
      accessController.waiting.add(handle);
    if (!hasName(cause, 'NotFoundError')) throw cause;
    const message = `"${handle.name}" was moved or deleted. Save it under a name again.`;
    throw new FsError('NOT_FOUND', { message, cause });
  }
}

async function encodeCopy(
  source: SaveData,
  name: string,
  open: OpenFile | undefined,
  encoding?: TextEncoding,
) {
  const data = await (typeof source === 'function' ? source() : source);
  // A copy with the same extension keeps the open file's encoding and line ends. A file of another
  // type does not.
  const extension = (fileName: string) => extensionOf(fileName).toLowerCase();
  const original = open && extension(open.file.name) === extension(name) ? open.text : undefined;
  return toBody(data, original, encoding).catch((error: unknown) => {
    if (encoding || !hasCode(error, 'INVALID_ARGUMENT')) throw error;
    return toBody(data, original, 'utf-8');
  });
}

export async function saveAs(
  accessController: AccessController,
  name: string,
  data: SaveData,
  options: SaveAsOptions,
) {
  checkString('name', name);
  const { current, files } = accessController;
  const encode = (as: string) => encodeCopy(data, as, current, options.encoding);
  const savedAs = options.encoding ?? current?.text?.encoding;
  if (!hasPicker('showSaveFilePicker')) {
    const epoch = ++accessController.epoch;
    const saved = await asDownload(accessController, name, await encode(name), savedAs);
    if (epoch === accessController.epoch) await accessController.showFiles([saved]);
    return true;
  }
  // Data that is already available is checked before the picker opens, since picking a file empties
  // it.
  const isDeferred = typeof data === 'function' || data instanceof Promise;
  const early = isDeferred ? undefined : await encode(name);
  const handle = await pickSaveTarget(name, options);
  if (!handle) return false;
  const epoch = ++accessController.epoch;
  let body: Body;
  try {
    body = early && typeof data !== 'string' ? early : await encode(handle.name);
    await writeHandle(handle, body);
  } catch (error) {
    // The first error is the one to report.
    await Promise.allSettled([undoSaveAs(handle, files)]);
    throw error;
  }
  const saved = await afterSave(handle, body, accessController.options, savedAs);
  if (epoch === accessController.epoch) await accessController.showFiles([saved]);
  return true;
}
