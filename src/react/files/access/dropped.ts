import type { ListedFile } from '../../../drivers/directory/fileListFs.js';
import type { Handle } from '../../../drivers/handles/native.js';
import { fromHandle, type PickedFile, type PickedFolder } from './pickers.js';

type Item = DataTransferItem & { getAsFileSystemHandle?(): Promise<Handle | null> };

async function* listEntries(
  directory: FileSystemDirectoryEntry,
  path = '',
): AsyncGenerator<ListedFile> {
  const reader = directory.createReader();
  const nextBatch = () =>
    new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle));
  for (let batch = await nextBatch(); batch.length; batch = await nextBatch()) {
    for (const entry of batch) {
      const at = `${path}/${entry.name}`;
      if (entry.isFile) {
        yield [
          at,
          await new Promise<File>((...settle) => (entry as FileSystemFileEntry).file(...settle)),
        ];
      } else {
        yield [at];
        yield* listEntries(entry as FileSystemDirectoryEntry, at);
      }
    }
  }
}

/** Must be called in the drop event, which is the only time that its items can be read. */
export async function readDropped(transfer: DataTransfer, useHandles: boolean) {
  const items = [...(transfer.items as Iterable<Item>)]
    .filter((item) => item.kind === 'file')
    .map((item) => ({
      handle: useHandles ? item.getAsFileSystemHandle?.() : undefined,
      entry: item.webkitGetAsEntry(),
      file: item.getAsFile(),
    }));
  const files: PickedFile[] = [];
  let folder: PickedFolder | undefined;
  for (const { entry, file, handle: getting } of items) {
    const handle = await getting;
    if (handle?.kind === 'file') files.push(await fromHandle(handle));
    else if (handle) folder ??= { handle };
    else if (!entry?.isDirectory) files.push(...(file ? [{ file }] : []));
    else if (!folder) {
      folder = { name: entry.name, files: [] };
      for await (const each of listEntries(entry as FileSystemDirectoryEntry))
        folder.files.push(each);
    }
  }
  return { files, folder };
}

/** Every dropped file and folder, with all that is in them. It too must be called in the drop event. */
export async function listDropped(transfer: DataTransfer): Promise<ListedFile[]> {
  const items = [...transfer.items]
    .filter((item) => item.kind === 'file')
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const listed: ListedFile[] = [];
  for (const { entry, file } of items) {
    if (entry?.isDirectory) {
      listed.push([`/${entry.name}`]);
      for await (const each of listEntries(entry as FileSystemDirectoryEntry, `/${entry.name}`))
        listed.push(each);
    } else if (file) listed.push([`/${file.name}`, file]);
  }
  return listed;
}
