// Text that a person has typed and that is in no message yet. Each store writes files of its own,
// `drafts/<conversation>.<slot>.<writer>.txt`, so two tabs never overwrite each other's.
import { entriesIn, removal } from '../../fs/directories.js';
import { ifFound } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import type { Operation } from '../../fs/types.js';
import type { Space } from '../storage/Space.js';
import { draftPrefix, draftsFolder } from '../storage/format/names.js';

/** The composer's text, a message on its way into storage, an edit in progress, or an attached file. */
export type Slot = 'text' | `${'sent' | 'edit' | 'file'}-${number}`;

/** The number in a slot's name: a message's time for `sent`, and its id for `edit`. */
export const numberIn = (slot: string): number => Number(slot.split('-')[1]);

export interface DraftFile {
  path: string;
  slot: string;
  writer: string;
  text: string;
}

/** A name for this tab that outlives a reload, so that the tab finds its own drafts first. */
function tabName(): string {
  try {
    const name = sessionStorage.getItem('cubbyfs:tab') ?? randomId(4);
    sessionStorage.setItem('cubbyfs:tab', name);
    return name.replace(/\W/g, '');
  } catch {
    // Workers have no session storage, and a page may be denied it. The newest draft comes first.
    return randomId(4);
  }
}

export class DraftFiles {
  /** This store's own texts, by path. */
  readonly own = new Map<string, string>();
  /** What is still to be written, by path. An empty text is a removal. */
  readonly unsaved = new Map<string, string>();
  onUnsavedChange: (() => void) | undefined;
  private saving: Promise<void> | undefined;
  private name: string | undefined;
  private readonly space: Space;

  constructor(space: Space) {
    this.space = space;
  }

  get folder(): string {
    return draftsFolder(this.space.root);
  }

  get tab(): string | undefined {
    return this.writer.split('-')[0];
  }

  pathOf(convId: string | null, slot: Slot, extension = 'txt'): string {
    return `${this.folder}/${draftPrefix(convId)}${slot}.${this.writer}.${extension}`;
  }

  /** Saves as soon as the last save has ended. A text that cannot be saved goes with the next one. */
  save(path: string, text: string): Promise<void> {
    if (text) this.own.set(path, text);
    else this.own.delete(path);
    this.unsaved.set(path, text);
    this.onUnsavedChange?.();
    return this.flush();
  }

  flush(): Promise<void> {
    return (this.saving ??= this.writeAll());
  }

  /** A conversation's drafts: this store's first, then this tab's, and then the newest. */
  async load(convId: string | null): Promise<DraftFile[]> {
    const { fs } = this.space;
    const prefix = `${this.folder}/${draftPrefix(convId)}`;
    const entries = (await entriesIn(fs, this.folder)).sort((a, b) => b.modifiedAt - a.modifiedAt);
    const paths = new Set([
      ...this.own.keys(),
      ...this.unsaved.keys(),
      ...entries.map(({ path }) => path),
    ]);
    const reading = [...paths]
      .filter((path) => path.startsWith(prefix) && /\.(txt|bin)$/.test(path))
      .map(async (path) => {
        // Release 0.1.0 kept one file, with no slot and no writer in its name.
        const [slot, writer = ''] = path.slice(prefix.length, -'.txt'.length).split('.');
        // An attached file is only named here.
        const stored = path.endsWith('.bin') ? path : await ifFound(fs.readText(path));
        const text = this.unsaved.get(path) ?? stored ?? '';
        return { path, slot: slot || 'text', writer, text };
      });
    const rank = ({ writer }: DraftFile) =>
      writer === this.writer ? 0 : writer.split('-')[0] === this.tab ? 1 : 2;
    return (await Promise.all(reading))
      .filter(({ text }) => text)
      .sort((a, b) => rank(a) - rank(b));
  }

  forget(): void {
    this.own.clear();
    this.unsaved.clear();
  }

  private get writer(): string {
    return (this.name ??= `${tabName()}-${randomId(3)}`);
  }

  private async writeAll(): Promise<void> {
    try {
      // Sending clears the composer and keeps its text in the same task, and both go in one batch.
      await Promise.resolve();
      while (this.unsaved.size) {
        // Writes go first, so that a text is erased only once its replacement is stored.
        const texts = [...this.unsaved].sort(([, a], [, b]) => b.length - a.length);
        await this.space.fs.batch(
          texts.map(([path, data]): Operation =>
            data ? { op: 'write', path, data } : removal(path),
          ),
        );
        for (const [path, text] of texts)
          if (this.unsaved.get(path) === text) this.unsaved.delete(path);
        this.onUnsavedChange?.();
      }
    } finally {
      this.saving = undefined;
    }
  }
}
