import { forgetUnstorable } from '../../drivers/directory/recents.js';
import type { AccessMode } from '../../drivers/handles/native.js';
import { memoryFs } from '../../drivers/memory.js';
import { normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { DirectoryHandle, FileHandle } from '../../adapters/handles/handles.js';
import { asBrowser, domError, type Host } from '../../adapters/handles/host.js';
import { checkRoom, faultyFs, type Fault, type FaultyFsOptions } from '../faultyFs.js';
import { isNameAllowed } from './names.js';
import { createPermissions, type Prompt } from './permissions.js';

type PickerOptions = Record<string, unknown>;
/** Gets the picker's options, and gives what the user picks. Giving nothing is a cancel. */
type Choose<T> = (options: PickerOptions) => T | null | void | Promise<T | null | void>;

/** What the user does. Each may be replaced at any time. */
interface Script {
  onOpen: Choose<string | string[]>;
  onSave: Choose<string>;
  onDirectory: Choose<string>;
  /** Answers a permission prompt. By default the user grants it. */
  onPrompt: Prompt;
}

export interface InstallPickersOptions extends Partial<Script>, FaultyFsOptions {
  /** The user's disk. Default: a new `memoryFs()`. */
  fs?: Fs | undefined;
}

/** Controls the fake pickers that `installPickers` put in place. */
export interface MockPickers extends Script {
  /** The disk itself, to set files up and read them back. Faults and permissions do not apply. */
  readonly fs: Fs;
  diskSizeBytes: number;
  /** For `path` and all below it; for both modes unless one is named. */
  setPermission(path: string, state: PermissionState, mode?: AccessMode): void;
  /** Makes what the app does through its handles fail. Returns a function to stop. */
  inject(fault: Fault): () => void;
  /** Puts the real pickers back, and forgets the fake handles that hooks remembered. */
  uninstall(): void;
}

/** Puts functions on the global object, and gives a function that restores what was there. */
function replaceGlobals(values: Record<string, unknown>): () => void {
  const originals = Object.entries(values).map(([name, value]) => {
    const original = Object.getOwnPropertyDescriptor(globalThis, name);
    Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
    return { name, original };
  });
  return () => {
    for (const { name, original } of originals.splice(0)) {
      if (original) Object.defineProperty(globalThis, name, original);
      else Reflect.deleteProperty(globalThis, name);
    }
  };
}

/** Replaces the three file pickers with ones that a test scripts. Unscripted, each is cancelled. */
export function installPickers({
  fs = memoryFs(),
  diskSizeBytes = Infinity,
  onOpen = () => {},
  onSave = () => {},
  onDirectory = () => {},
  onPrompt = () => 'granted',
}: InstallPickersOptions = {}): MockPickers {
  const disk = faultyFs(fs);
  const permissions = createPermissions((request) => pickers.onPrompt(request));
  const host: Host = {
    fs: disk,
    rootName: 'disk',
    permission: (path, mode, canPrompt) => permissions.check(path, mode, canPrompt),
    isNameAllowed,
    checkSpace: (path, size) => checkRoom(fs, pickers.diskSizeBytes, new Map([[path, size]])),
  };

  async function choose(script: Choose<string | string[]>, options: PickerOptions) {
    const [first, ...rest] = [(await script(options)) ?? []].flat().map(normalize);
    if (first === undefined) throw domError('AbortError', 'The user aborted a request.');
    return [first, ...(options.multiple ? rest : [])] as const;
  }

  async function pick(path: string, kind: FileSystemHandleKind, mode: AccessMode) {
    const entry = await asBrowser(() => fs.stat(path));
    if (entry.kind !== kind) throw domError('TypeMismatchError', `${path} is not a ${kind}.`);
    permissions.grant(path, mode);
    return kind === 'file' ? new FileHandle(host, path) : new DirectoryHandle(host, path);
  }

  const restore = replaceGlobals({
    async showOpenFilePicker(options: PickerOptions = {}) {
      const paths = await choose(pickers.onOpen, options);
      return Promise.all(paths.map((path) => pick(path, 'file', 'read')));
    },
    async showSaveFilePicker(options: PickerOptions = {}) {
      const [path] = await choose(pickers.onSave, options);
      // As in a browser, the file is made or emptied as soon as it is picked.
      await asBrowser(() => fs.writeFile(path, ''));
      return pick(path, 'file', 'readwrite');
    },
    async showDirectoryPicker(options: PickerOptions = {}) {
      const [path] = await choose(pickers.onDirectory, options);
      return pick(path, 'directory', options.mode === 'readwrite' ? 'readwrite' : 'read');
    },
  });

  const pickers: MockPickers = {
    fs,
    diskSizeBytes,
    onOpen,
    onSave,
    onDirectory,
    onPrompt,
    setPermission: permissions.set,
    inject: (fault) => disk.inject(fault),
    uninstall() {
      restore();
      forgetUnstorable();
    },
  };
  return pickers;
}
