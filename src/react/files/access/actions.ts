import type { DragEvent } from 'react';
import type { Recent } from '../../../drivers/directory/recents.js';
import { invalidArgument } from '../../../base/arguments.js';
import { createQueue } from '../../../base/locks.js';
import type { TextEncoding } from '../../../fs/text/encodings.js';
import { errorState, NO_ERROR } from '../../status.js';
import { askBeforeLeaving } from '../../../base/leaving.js';
import { readDropped } from './dropped.js';
import { withBytes, type SaveData } from './openFile.js';
import { hasPicker, pickFiles, pickFolder, type PickerOptions } from './pickers.js';
import { reconnect } from './reconnecting.js';
import { save, saveAs, type SaveAsOptions, type SaveOptions } from './saving.js';
import type { AccessController } from './AccessController.js';

type DropEvent = Pick<DragEvent, 'preventDefault'> & { dataTransfer: DataTransfer | null };

/** None rejects. `false` with no `error` is a cancel. Call them from a click. */
export interface AccessActions {
  /** Picks a file, or with `multiple` several. */
  open: (options?: PickerOptions & { multiple?: boolean | undefined }) => Promise<boolean>;
  /** Writes the current file in place. If another program changed it, the error is `CONFLICT`. */
  save: (data: SaveData, options?: SaveOptions) => Promise<boolean>;
  /** Asks where to save, and makes that the current file. */
  saveAs: (name: string, data: SaveData, options?: SaveAsOptions) => Promise<boolean>;
  /** Picks a folder, which becomes `fs`. */
  openDirectory: (options?: PickerOptions) => Promise<boolean>;
  /** Asks for permission again, and opens `recent`, or else what was open before. */
  reconnect: (recent?: Recent) => Promise<boolean>;
  /** Takes an entry off `recents`. The file itself stays. */
  forget: (recent: Recent) => Promise<void>;
  /** Makes one of `files` the current file. */
  select: (index: number) => void;
  /** Reads the current file again, in one of `encodingChoices`. */
  chooseEncoding: (encoding: TextEncoding) => Promise<boolean>;
  /** Lets go of the files and the folder. They stay in `recents`, but are not opened again. */
  close: () => Promise<void>;
  /** Spread on an element to open the files, or the first folder, dropped on it. */
  dropProps: { onDragOver: (event: DropEvent) => void; onDrop: (event: DropEvent) => void };
}

/** `onClick={open}` passes an event, which is no options. */
const unlessEvent = <T extends object>(value: T | undefined) =>
  value && 'preventDefault' in value ? undefined : value;

const hasFiles = (event: DropEvent) => event.dataTransfer?.types.includes('Files');

/**
 * Prevents an unhandled rejection from data that fails while a picker is open. The save reports it
 * later, unless the picker is cancelled.
 */
function holdRejection(data: SaveData) {
  if (data instanceof Promise) data.catch(() => {});
}

export function createActions(
  accessController: AccessController,
  defaults: () => PickerOptions,
): AccessActions {
  const enqueue = createQueue();
  const withDefaults = <T extends object>(options: T | undefined) => ({
    ...defaults(),
    ...unlessEvent(options),
  });

  return {
    open: (options) =>
      accessController.attempt(async () =>
        accessController.openFiles(await pickFiles({ multiple: false, ...withDefaults(options) })),
      ),
    save(data, options) {
      holdRejection(data);
      const { current } = accessController;
      const saving = () =>
        accessController.attempt(() => save(accessController, current, data, options ?? {}));
      return askBeforeLeaving(enqueue(current, saving));
    },
    saveAs(name, data, options) {
      holdRejection(data);
      return askBeforeLeaving(
        accessController.attempt(() => saveAs(accessController, name, data, withDefaults(options))),
      );
    },
    openDirectory: (options) =>
      accessController.attempt(async () =>
        accessController.openFolder(
          await pickFolder(withDefaults(options), accessController.options.mode),
        ),
      ),
    reconnect: (recent) =>
      accessController.attempt(() => reconnect(accessController, unlessEvent(recent))),
    async forget(recent) {
      await accessController.attempt(async () => {
        const waiting = [...accessController.waiting].filter(
          (handle) =>
            handle !== accessController.folder?.handle &&
            handle !== accessController.current?.handle,
        );
        for (const handle of waiting) {
          if (await handle.isSameEntry(recent.handle)) accessController.waiting.delete(handle);
        }
        await accessController.changeRecents((old) => old.filter(({ id }) => id !== recent.id));
        return true;
      });
    },
    select(index) {
      const file = accessController.files[index];
      if (file) [accessController.current, accessController.handle] = [file, file.handle];
      accessController.failure = file
        ? NO_ERROR
        : errorState(invalidArgument('index', 'a position in files', index));
      accessController.publish();
    },
    chooseEncoding(encoding) {
      const { current, options } = accessController;
      return enqueue(current, () =>
        accessController.attempt(async () => {
          if (!current?.choices.some((choice) => choice.encoding === encoding))
            throw invalidArgument('encoding', 'one of encodingChoices', encoding);
          Object.assign(current, await withBytes(current, current.bytes, options, encoding));
          return true;
        }),
      );
    },
    async close() {
      accessController.close();
      accessController.publish();
      await accessController.changeRecents((old) =>
        old.map((recent) => ({ ...recent, isOpen: false })),
      );
      accessController.publish();
    },
    dropProps: {
      onDragOver(event) {
        if (hasFiles(event)) event.preventDefault();
      },
      onDrop(event) {
        if (!event.dataTransfer || !hasFiles(event)) return;
        event.preventDefault();
        const reading = readDropped(event.dataTransfer, hasPicker('showOpenFilePicker'));
        void accessController.attempt(async () => {
          const { files, folder } = await reading;
          return [
            await accessController.openFolder(folder),
            await accessController.openFiles(files),
          ].includes(true);
        });
      },
    },
  };
}
