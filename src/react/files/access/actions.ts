import type { DragEvent } from 'react';
import type { Recent } from '../../../drivers/directory/recents.js';
import { invalidArgument } from '../../../base/arguments.js';
import { createQueue } from '../../../base/locks.js';
import { errorState, NO_ERROR } from '../../status.js';
import { askBeforeLeaving } from '../leaving.js';
import { readDropped } from './dropped.js';
import type { SaveData } from './openFile.js';
import { hasPicker, pickFiles, pickFolder, type PickerOptions } from './pickers.js';
import { reconnect } from './reconnecting.js';
import { save, saveAs, type SaveAsOptions, type SaveOptions } from './saving.js';
import type { Session } from './session.js';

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
  /** Lets go of the files and the folder. They stay in `recents`, but are not opened again. */
  close: () => Promise<void>;
  /** Spread on an element to open the files, or the first folder, dropped on it. */
  dropProps: { onDragOver: (event: DropEvent) => void; onDrop: (event: DropEvent) => void };
}

/** `onClick={open}` passes an event, which is no options. */
const unlessEvent = <T extends object>(value: T | undefined) =>
  value && 'preventDefault' in value ? undefined : value;

const hasFiles = (event: DropEvent) => event.dataTransfer?.types.includes('Files');

/** Data that fails while a picker is open is met later, or never if that is cancelled. */
function holdRejection(data: SaveData) {
  if (data instanceof Promise) data.catch(() => {});
}

export function createActions(session: Session, defaults: () => PickerOptions): AccessActions {
  const inTurn = createQueue();
  const withDefaults = <T extends object>(options: T | undefined) => ({
    ...defaults(),
    ...unlessEvent(options),
  });

  return {
    open: (options) =>
      session.attempt(async () =>
        session.openFiles(await pickFiles({ multiple: false, ...withDefaults(options) })),
      ),
    save(data, options) {
      holdRejection(data);
      const { current } = session;
      const saving = () => session.attempt(() => save(session, current, data, options ?? {}));
      return askBeforeLeaving(inTurn(current, saving));
    },
    saveAs(name, data, options) {
      holdRejection(data);
      return askBeforeLeaving(
        session.attempt(() => saveAs(session, name, data, withDefaults(options))),
      );
    },
    openDirectory: (options) =>
      session.attempt(async () =>
        session.openFolder(await pickFolder(withDefaults(options), session.options.mode)),
      ),
    reconnect: (recent) => session.attempt(() => reconnect(session, unlessEvent(recent))),
    async forget(recent) {
      await session.attempt(async () => {
        const waiting = [...session.waiting].filter(
          (handle) => handle !== session.folder?.handle && handle !== session.current?.handle,
        );
        for (const handle of waiting) {
          if (await handle.isSameEntry(recent.handle)) session.waiting.delete(handle);
        }
        await session.changeRecents((old) => old.filter(({ id }) => id !== recent.id));
        return true;
      });
    },
    select(index) {
      const file = session.files[index];
      if (file) [session.current, session.handle] = [file, file.handle];
      session.failure = file
        ? NO_ERROR
        : errorState(invalidArgument('index', 'a position in files', index));
      session.publish();
    },
    async close() {
      session.close();
      session.publish();
      await session.changeRecents((old) => old.map((recent) => ({ ...recent, isOpen: false })));
      session.publish();
    },
    dropProps: {
      onDragOver(event) {
        if (hasFiles(event)) event.preventDefault();
      },
      onDrop(event) {
        if (!event.dataTransfer || !hasFiles(event)) return;
        event.preventDefault();
        const reading = readDropped(event.dataTransfer, hasPicker('showOpenFilePicker'));
        void session.attempt(async () => {
          const { files, folder } = await reading;
          return [await session.openFolder(folder), await session.openFiles(files)].includes(true);
        });
      },
    },
  };
}
