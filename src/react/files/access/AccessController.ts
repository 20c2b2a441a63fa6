// Holds the files and the folder that one `useFileSystemAccess` has open, and the state that the
// hook returns.
import { Listeners } from '../../../base/Listeners.js';
import { directoryDriver } from '../../../drivers/directory/directoryFs.js';
import { fileListFs } from '../../../drivers/directory/fileListFs.js';
import { changeRecents, withRecent, type Recent } from '../../../drivers/directory/recents.js';
import {
  isGranted,
  type AccessMode,
  type Directory,
  type Handle,
} from '../../../drivers/handles/native.js';
import { createFs } from '../../../fs/createFs.js';
import { toFsError } from '../../../base/errors.js';
import type { TextEncoding } from '../../../fs/text/encodings.js';
import { notText, type EncodingChoice } from '../../../fs/text/textFile.js';
import type { Fs } from '../../../fs/types.js';
import { errorState, NO_ERROR, type BackendState, type ErrorState } from '../../status.js';
import { NO_CHOICES, readPicked, type OpenFile, type TextOptions } from './openFile.js';
import { hasPicker, type PickedFile, type PickedFolder } from './pickers.js';

/** One of the files that the user opened. */
export interface OpenedFile {
  name: string;
  file: File;
  /** `null` where the browser gave none. Saving is then a download. */
  handle: FileSystemFileHandle | null;
  /** `null` for a file that is binary or too large. */
  content: string | null;
  encoding: TextEncoding | null;
}

export interface AccessState extends BackendState {
  /** Whether there are native pickers. If not, saving downloads and a folder is read-only. */
  isSupported: boolean;
  /** Of the current file. */
  fileName: string | null;
  /** Its text as last read or saved. `null` for a file that is binary or too large. */
  content: string | null;
  /** What `content` was decoded from, and what `save` writes. */
  encoding: TextEncoding | null;
  /** The encodings that the current file may be in, if it does not tell its own. */
  encodingChoices: readonly EncodingChoice[];
  /** The current file as it was last read or saved, for binary content. */
  file: File | null;
  /** Every file that was opened together. */
  files: readonly OpenedFile[];
  /** The name of the folder that is open, or that awaits `reconnect()`. */
  directoryName: string | null;
  /** Of the file or folder that was opened last. */
  handle: Handle | null;
  /** Newest first. Empty without `remember`. */
  recents: readonly Recent[];
}

export interface AccessControllerOptions extends TextOptions {
  /** Names the list of recents. Without it, nothing is remembered. */
  list: string | undefined;
  mode: AccessMode;
}

const toOpened = ({ file, handle, text }: OpenFile): OpenedFile => ({
  name: file.name,
  file,
  handle: handle ?? null,
  content: text?.content ?? null,
  encoding: text?.encoding ?? null,
});

export class AccessController {
  files: OpenFile[] = [];
  current: OpenFile | undefined;
  folder: { name: string; fs: Fs; handle?: Directory } | undefined;
  /** Handles that wait for `reconnect()`. */
  readonly waiting = new Set<Handle>();
  recents: Recent[] = [];
  isLoading: boolean;
  failure: ErrorState = NO_ERROR;
  /**
   * Increases when the user opens or closes something. Work that began under an earlier value drops
   * its result.
   */
  epoch = 0;
  handle: Handle | undefined;

  readonly options: AccessControllerOptions;
  readonly serverState: AccessState;
  state: AccessState;
  readonly listeners = new Listeners();
  #opened: OpenedFile[] = [];

  constructor(options: AccessControllerOptions) {
    this.options = options;
    this.isLoading = options.list !== undefined;
    this.state = this.#derive();
    this.serverState = this.state.isSupported ? { ...this.state, isSupported: false } : this.state;
  }

  #status(): AccessState['status'] {
    if (this.waiting.size) return 'needs-permission';
    if (this.current ?? this.folder) return 'ready';
    if (this.failure.error) return 'error';
    return this.isLoading ? 'loading' : 'idle';
  }

  #error(): ErrorState {
    const { current, failure, options } = this;
    if (failure.error || !current || current.text || options.binary) return failure;
    const { file, refusal } = current;
    return errorState(notText(file.name, refusal, file.size, options.maxTextBytes));
  }

  #derive(): AccessState {
    const waitingFolder = [...this.waiting].find(({ kind }) => kind === 'directory');
    return {
      fs: this.folder?.fs ?? null,
      status: this.#status(),
      ...this.#error(),
      isSupported: hasPicker('showOpenFilePicker'),
      fileName: this.current?.file.name ?? null,
      content: this.current?.text?.content ?? null,
      encoding: this.current?.text?.encoding ?? null,
      encodingChoices: this.current?.choices ?? NO_CHOICES,
      file: this.current?.file ?? null,
      files: this.#opened,
      directoryName: this.folder?.name ?? waitingFolder?.name ?? null,
      handle: this.handle ?? null,
      recents: this.recents,
    };
  }

  publish(): void {
    const { files } = this;
    const isSame =
      files.length === this.#opened.length &&
      files.every(({ file, text }, at) => {
        const shown = this.#opened[at];
        return file === shown?.file && (text?.encoding ?? null) === shown.encoding;
      });
    if (!isSame) this.#opened = files.map(toOpened);
    const next = this.#derive();
    if (Object.entries(next).every(([key, value]) => value === Reflect.get(this.state, key)))
      return;
    this.state = next;
    this.listeners.emit();
  }

  /**
   * Runs an action, and puts its failure in the state. An action that returns `false` was
   * cancelled, which changes nothing.
   */
  async attempt(action: () => Promise<boolean>): Promise<boolean> {
    const before = this.failure;
    try {
      const isDone = await action();
      if (isDone && this.failure === before) this.failure = NO_ERROR;
      return isDone;
    } catch (error) {
      this.failure = errorState(error);
      return false;
    } finally {
      this.publish();
    }
  }

  #stopWaiting(kind: FileSystemHandleKind) {
    for (const handle of this.waiting) if (handle.kind === kind) this.waiting.delete(handle);
  }

  /** Failing to remember is reported, but what was opened or saved stays so. */
  async changeRecents(change: Parameters<typeof changeRecents>[1]): Promise<void> {
    if (this.options.list === undefined) return;
    try {
      this.recents = await changeRecents(this.options.list, change);
    } catch (cause) {
      const { message, code } = toFsError(cause);
      this.failure = { error: `The recent files could not be stored. ${message}`, errorCode: code };
    }
  }

  async #remember(handles: (Handle | undefined)[]) {
    for (const handle of handles.toReversed()) {
      if (handle) await this.changeRecents((old) => withRecent(old, handle));
    }
  }

  async showFiles(files: OpenFile[]): Promise<void> {
    this.files = files;
    [this.current] = files;
    this.handle = this.current?.handle;
    this.#stopWaiting('file');
    await this.#remember(files.map(({ handle }) => handle));
  }

  async openFiles(picked: PickedFile[]): Promise<boolean> {
    if (!picked.length) return false;
    const epoch = ++this.epoch;
    const files: OpenFile[] = [];
    for (const each of picked) files.push(await readPicked(each, this.options));
    if (epoch !== this.epoch) return false;
    await this.showFiles(files);
    return true;
  }

  async openFolder(picked: PickedFolder | undefined): Promise<boolean> {
    if (!picked) return false;
    const epoch = ++this.epoch;
    if (!('handle' in picked)) {
      this.#showFolder({ name: picked.name, fs: fileListFs(picked.files) });
      return true;
    }
    const { handle } = picked;
    const { mode } = this.options;
    // This fails if the folder was moved or deleted.
    await handle.keys().next();
    // A dropped folder can be read, but not yet written.
    const isWaiting = !(await isGranted(handle, mode));
    if (epoch !== this.epoch) return false;
    const onDenied = () => {
      if (this.folder?.fs !== fs) return;
      this.waiting.add(handle);
      this.publish();
    };
    const fs = createFs(directoryDriver(handle, { mode }, onDenied));
    this.#showFolder({ name: handle.name, fs, handle });
    if (isWaiting) this.waiting.add(handle);
    await this.#remember([handle]);
    return true;
  }

  #showFolder(folder: AccessController['folder']) {
    // Closing lets pending writes finish, and has nothing to fail on.
    void this.folder?.fs.close();
    this.folder = folder;
    this.handle = folder?.handle;
    this.#stopWaiting('directory');
  }

  close(): void {
    this.epoch++;
    this.#showFolder(undefined);
    this.files = [];
    this.current = undefined;
    this.waiting.clear();
    this.failure = NO_ERROR;
  }
}
