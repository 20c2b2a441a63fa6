// The browser's pickers, and what stands in for them where there are none.
import type { ListedFile } from '../../../drivers/directory/fileListFs.js';
import { hasName, type AccessMode, type Directory } from '../../../drivers/handles/native.js';
import { FsError } from '../../../base/errors.js';

export interface PickerOptions {
  /** The browser reopens the pickers of each id where they last were. Also names `recents`. */
  id?: string | undefined;
  /** Such as `[{ description: 'Notes', accept: { 'text/markdown': ['.md'] } }]`. */
  types?:
    | readonly { description?: string; accept: Record<string, string | readonly string[]> }[]
    | undefined;
  /** Where a picker opens, unless the browser remembers a place for `id`. */
  startIn?:
    | FileSystemHandle
    | 'desktop'
    | 'documents'
    | 'downloads'
    | 'music'
    | 'pictures'
    | 'videos'
    | undefined;
}

/** A file with no handle cannot be saved in place. */
export interface PickedFile {
  file: File;
  handle?: FileSystemFileHandle | undefined;
}

export type PickedFolder = { handle: Directory } | { name: string; files: ListedFile[] };

declare function showOpenFilePicker(options: object): Promise<FileSystemFileHandle[]>;
declare function showSaveFilePicker(options: object): Promise<FileSystemFileHandle>;
declare function showDirectoryPicker(options: object): Promise<Directory>;

export function hasPicker(name: `show${'OpenFile' | 'SaveFile' | 'Directory'}Picker`): boolean {
  if (typeof Reflect.get(globalThis, name) !== 'function') return false;
  try {
    // In a cross-origin frame Chromium has the picker functions, but they throw. Reading the top
    // window's location throws there too.
    return typeof window === 'undefined' || window.top?.origin === window.origin;
  } catch {
    return false;
  }
}

function needsClick(cause?: unknown): FsError {
  const message = 'The browser did not show the picker. Open it from a click, one at a time.';
  return new FsError('PERMISSION_DENIED', { message, cause });
}

/** Returns `undefined` for a cancel. */
async function shown<T>(picker: () => Promise<T>): Promise<T | undefined> {
  try {
    return await picker();
  } catch (cause) {
    if (hasName(cause, 'AbortError')) return undefined;
    if (hasName(cause, 'SecurityError', 'NotAllowedError')) throw needsClick(cause);
    if (!hasName(cause, 'TypeError')) throw cause;
    throw new FsError('INVALID_ARGUMENT', { message: (cause as Error).message, cause });
  }
}

const UNSHOWN_AFTER_MS = 2000;
let abandonInput: (() => void) | undefined;

function chooseWithInput(settings: {
  accept?: string;
  multiple?: boolean;
  webkitdirectory?: boolean;
}): Promise<File[] | undefined> {
  // Old browsers fire no `cancel` event, so the previous input counts as cancelled when the next
  // one opens.
  abandonInput?.();
  return new Promise((resolve, reject) => {
    const input = Object.assign(
      document.createElement('input'),
      { type: 'file', hidden: true },
      settings,
    );
    const settle = (files?: File[]) => {
      input.remove();
      resolve(files);
    };
    abandonInput = settle;
    input.addEventListener('change', () => settle([...(input.files ?? [])]));
    input.addEventListener('cancel', () => settle());
    // Without a click the browser shows nothing, and says nothing.
    if ((navigator as Partial<Navigator>).userActivation?.isActive === false) {
      setTimeout(() => {
        reject(needsClick());
        input.remove();
      }, UNSHOWN_AFTER_MS);
    }
    // Safari on iOS fires no events on an input that is not in the document.
    document.body.append(input);
    input.click();
  });
}

export const fromHandle = async (handle: FileSystemFileHandle): Promise<PickedFile> => ({
  handle,
  file: await handle.getFile(),
});

export async function pickFiles({
  id,
  types,
  startIn,
  multiple,
}: PickerOptions & { multiple: boolean }) {
  if (hasPicker('showOpenFilePicker')) {
    const handles = await shown(() => showOpenFilePicker({ id, types, startIn, multiple }));
    return Promise.all((handles ?? []).map(fromHandle));
  }
  const accept = (types ?? []).flatMap((type) => Object.entries(type.accept).flat(2)).join();
  return ((await chooseWithInput({ accept, multiple })) ?? []).map((file): PickedFile => ({
    file,
  }));
}

export async function pickFolder(
  { id, startIn }: PickerOptions,
  mode: AccessMode,
): Promise<PickedFolder | undefined> {
  if (hasPicker('showDirectoryPicker')) {
    const handle = await shown(() => showDirectoryPicker({ id, startIn, mode }));
    return handle && { handle };
  }
  const files = await chooseWithInput({ webkitdirectory: true });
  return (
    files && {
      name: files[0]?.webkitRelativePath.split('/')[0] ?? '',
      files: files.map((file) => [
        file.webkitRelativePath.replace(/^[^/]*/, '') || file.name,
        file,
      ]),
    }
  );
}

export function pickSaveTarget(suggestedName: string, { id, types, startIn }: PickerOptions) {
  return shown(() => showSaveFilePicker({ id, types, startIn, suggestedName }));
}

/** Safari reads the URL only once the user has allowed the download. */
const DOWNLOAD_URL_LIFE_MS = 60_000;

export function download(file: File): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_URL_LIFE_MS);
}
