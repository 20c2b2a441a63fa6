// What keeps drafts safe beyond their text files: a copy of the text until its file is written, and
// the files that are attached. This is loaded once a store has connected, and nothing waits for it
// unless there is something to bring back.
import { createKeeper, type Keeper } from '../../fs/local/keeper.js';
import { isLive } from '../storage/format/tree.js';
import { numberIn, type DraftFiles, type Slot } from './DraftFiles.js';
import { DraftAttachments } from './DraftAttachments.js';
import type { Scope } from './scope.js';

interface KeptTexts {
  folder: string;
  /** Each text by its path. An empty one is a removal. */
  texts: [string, string][];
}

export class DraftKeeping {
  readonly attachments: DraftAttachments;
  private readonly keeper: Keeper<KeptTexts>;
  private readonly files: DraftFiles;
  private readonly scope: Scope;

  /** `onStored` is called for each attached file that no longer exists only in memory. */
  constructor(scope: Scope, files: DraftFiles, onStored: (file: File) => void) {
    this.files = files;
    this.scope = scope;
    this.keeper = createKeeper(scope.space.fs, 'draft-texts');
    this.attachments = new DraftAttachments(scope, files, onStored);
    files.onUnsavedChange = () => void this.keepTexts();
    void this.keepTexts();
  }

  /** Stores what a closed page, a lock or a failed write has left behind. */
  async recover(): Promise<void> {
    const { files } = this;
    await this.keeper.recover(
      ({ folder }) => folder === files.folder,
      async ({ texts }) => {
        for (const [path, text] of texts)
          if (!files.unsaved.has(path)) files.unsaved.set(path, text);
        await this.keepTexts();
        // If storage still refuses them, they are shown from memory.
        await files.flush().catch(() => {});
      },
    );
    await this.attachments.recover();
  }

  /**
   * A tab that types over a draft of ours removes its file, since it cannot know that this tab is
   * still open. The text is still on our screen, so it is stored again.
   */
  async restore(path: string): Promise<void> {
    const { files } = this;
    const { space, get } = this.scope;
    const { activeId: convId, page } = get();
    const slot = path.slice(files.folder.length).split('.')[1] ?? '';
    const meta =
      convId === null
        ? undefined
        : await space.reader.read(space.folderOf(convId), async (now) => now.meta);
    const isOpen = path === files.pathOf(convId, slot as Slot);
    const isDeleted = meta
      ? slot.startsWith('edit-') && !isLive(meta, numberIn(slot))
      : page?.exists;
    const text = files.own.get(path);
    if (text && isOpen && !isDeleted) await files.save(path, text);
    else if (!slot.startsWith('sent-')) files.own.delete(path);
  }

  /** Lets the next store take over what this one could not save. */
  release(): void {
    this.keeper.release();
    this.attachments.release();
  }

  resume(): void {
    this.keeper.resume();
  }

  forget(): void {
    this.keeper.abandon();
    this.attachments.forget();
  }

  private async keepTexts(): Promise<void> {
    const { folder, unsaved } = this.files;
    if (unsaved.size) await this.keeper.keep({ folder, texts: [...unsaved] });
    else this.keeper.drop();
  }
}
