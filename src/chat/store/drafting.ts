// Keeps what a person has typed or attached, through a reload, a switch of conversation and other tabs.
import { checkString } from '../../base/arguments.js';
import { entriesIn } from '../../fs/directories.js';
import type { Change } from '../../fs/types.js';
import { checkSize } from '../storage/format/messageInput.js';
import { draftPrefix } from '../storage/format/names.js';
import { DraftFiles, numberIn, type DraftFile, type Slot } from './DraftFiles.js';
import type { DraftKeeping } from './DraftKeeping.js';
import type { Scope } from './scope.js';

/** A text box takes seconds to lay out more than this. A longer text belongs in an attachment. */
const MAX_DRAFT_BYTES = 4 << 20;

let Keeping: typeof DraftKeeping | undefined;

/** Whether a page may have left a draft in `localStorage`. */
function mayHaveLeftovers(): boolean {
  try {
    return Object.keys(window.localStorage).some((key) => key.includes(':draft-'));
  } catch {
    return false;
  }
}

export function createDrafting(scope: Scope) {
  const { space, get, set, report } = scope;
  const files = new DraftFiles(space);
  /** Other writers' files that are on show, by the path of our own that will take their place. */
  const borrowed = new Map<string, string[]>();
  /** The names of all stored drafts, for the marks in the list. */
  let names = new Set<string>();
  let marked = '';
  let keystrokes = 0;
  let keeping: DraftKeeping | undefined;
  let hasTextFailed = false;
  const storedFiles = new WeakSet<File>();

  function showUnsaved() {
    const isStored = [...get().draftFiles.values()].flat().every((file) => storedFiles.has(file));
    set({ hasUnsavedDraft: hasTextFailed || !isStored });
  }

  /** Offline, the code may be missing. Texts are then still saved, and the next call tries again. */
  async function startKeeping() {
    Keeping ??= (await import('./DraftKeeping.js').catch(() => undefined))?.DraftKeeping;
    return (keeping ??=
      Keeping && new Keeping(scope, files, (file) => (storedFiles.add(file), showUnsaved())));
  }

  function setDraftFiles(attached: File[], convId = get().activeId) {
    const draftFiles = new Map(get().draftFiles).set(convId, attached);
    if (!attached.length) draftFiles.delete(convId);
    set({ draftFiles, opensLatest: false });
    showUnsaved();
    // This waits a moment, in which sending takes over the files that it has cleared from the composer.
    void startKeeping().then(() => keeping?.attachments.update());
  }

  async function save(convId: string | null, slot: Slot, text: string): Promise<void> {
    const path = files.pathOf(convId, slot);
    for (const old of borrowed.get(path) ?? []) void files.save(old, '').catch(() => {});
    borrowed.delete(path);
    try {
      await files.save(path, text);
      hasTextFailed = false;
    } catch (error) {
      hasTextFailed = files.own.size > 0;
      throw error;
    } finally {
      showUnsaved();
    }
  }

  /** Shows and stores a keystroke's result, unless it is too long. */
  function type(convId: string | null, slot: Slot, text: string, show: () => void) {
    checkString('The draft', text);
    try {
      checkSize('The draft', text, Math.max(MAX_DRAFT_BYTES, get().draft.length * 3));
    } catch (error) {
      return report(error);
    }
    show();
    save(convId, slot, text).catch((error: unknown) => get().hasStorage && report(error));
  }

  function setDraft(text: string) {
    type(get().activeId, 'text', text, () => {
      keystrokes++;
      set({ draft: text, opensLatest: false });
    });
  }

  function setEdit(convId: string, id: number, text: string | undefined) {
    type(convId, `edit-${id}`, text ?? '', () => {
      const edits = new Map(get().edits);
      if (text === undefined) edits.delete(id);
      else edits.set(id, text);
      if (convId === get().activeId) set({ edits });
    });
  }

  /** One writer's unsent messages and draft, as one text for the composer. */
  function composerFiles(found: DraftFile[]): DraftFile[] {
    const isOnScreen = ({ path, slot }: DraftFile) =>
      slot.startsWith('sent-') && files.own.has(path);
    const texts = found.filter((file) => !file.slot.startsWith('edit-') && !isOnScreen(file));
    return texts
      .filter(({ writer }) => writer === texts[0]?.writer)
      .sort((a, b) => (a.slot < b.slot ? -1 : 1));
  }

  /** Shows the open conversation's stored drafts, once `paging` has brought its messages. */
  async function load(paging: Promise<void>): Promise<void> {
    const { activeId: convId, page } = get();
    const before = keystrokes;
    // Whatever keeps the drafts from loading is reported by the list or the page.
    if (Keeping || mayHaveLeftovers()) await (await startKeeping())?.recover().catch(() => {});
    let found = await files.load(convId).catch(() => []);
    if (found.some(({ slot }) => slot.startsWith('file-')))
      await (await startKeeping())?.attachments.load(convId).catch(() => {});
    if (found.some(({ slot }) => slot.startsWith('sent-'))) await paging;
    if (page?.visit !== get().page?.visit) return;
    // A tab that closed just after storing a message has left its text behind.
    found = found.filter(({ path, slot, text }) => {
      const isStored = get().page?.rows.some(
        ({ message }) => slot === `sent-${message.ts}` && message.content === text,
      );
      if (isStored) files.save(path, '').catch(() => {});
      return !isStored && !slot.startsWith('file-');
    });
    const borrow = (slot: Slot, shown: DraftFile[]) => {
      const own = files.pathOf(convId, slot);
      borrowed.set(
        own,
        shown.flatMap(({ path }) => (path === own ? [] : path)),
      );
      return shown.map(({ text }) => text).join('\n\n');
    };
    if (before === keystrokes && !get().draft) set({ draft: borrow('text', composerFiles(found)) });
    for (const file of found) {
      const id = numberIn(file.slot);
      if (!file.slot.startsWith('edit-') || get().edits.has(id)) continue;
      set({ edits: new Map(get().edits).set(id, borrow(`edit-${id}`, [file])) });
    }
  }

  function showMarks() {
    const prefixes = new Set([...names].map((name) => name.slice(0, name.indexOf('.') + 1)));
    const key = [...prefixes].sort().join();
    if (key !== marked) set({ hasDraft: (convId) => prefixes.has(draftPrefix(convId)) });
    marked = key;
  }

  async function readMarks() {
    const entries = await entriesIn(space.fs, files.folder).catch(() => []);
    names = new Set(entries.map(({ name }) => name));
    showMarks();
  }

  function onFileChange({ type: change, path }: Change) {
    if (path.endsWith('.bin')) keeping?.attachments.hear({ type: change, path });
    const name = path.slice(files.folder.length + 1);
    if (!name) return void readMarks();
    if (change === 'write') names.add(name);
    else names.delete(name);
    showMarks();
    if (change === 'remove' && files.own.has(path))
      startKeeping()
        .then(() => keeping?.restore(path))
        .catch(() => {});
  }

  return {
    setDraft,
    setEdit,
    load,
    readMarks,
    setDraftFiles: (attached: File[]) => setDraftFiles(attached),
    watch() {
      keeping?.resume();
      void startKeeping();
      const stop = space.fs.watch(files.folder, onFileChange);
      return () => (stop(), keeping?.release());
    },

    /** Keeps a copy of a message's text and files until the function that this gives is called. */
    keep(
      convId: string | null,
      ts: number,
      text: string,
      attachments: unknown[],
    ): () => Promise<void> {
      const release = keeping?.attachments.hold(attachments);
      // If the copy cannot be stored, the message is the one to report why.
      const write = async (given: string) =>
        text ? save(convId, `sent-${ts}`, given).catch(() => {}) : undefined;
      void write(text);
      return () => (release?.(), write(''));
    },

    /** Moves the draft of a new conversation to the one that its first message has made. */
    carryOver(text: string) {
      if (!text) return;
      setDraft(text);
      save(null, 'text', '').catch(() => {});
    },

    /** Drops the drafts of a conversation that was deleted. */
    drop(convId: string) {
      const prefix = `${files.folder}/${draftPrefix(convId)}`;
      for (const path of [...files.own.keys()])
        if (path.startsWith(prefix) && !path.includes('.sent-'))
          files.save(path, '').catch(() => {});
      if (convId === get().activeId) set({ draft: '', edits: new Map() });
      if (get().draftFiles.has(convId)) setDraftFiles([], convId);
    },

    forget() {
      keeping?.forget();
      hasTextFailed = false;
      files.forget();
      borrowed.clear();
      set({ draft: '', edits: new Map(), draftFiles: new Map(), hasUnsavedDraft: false });
    },
  };
}

export type Drafting = ReturnType<typeof createDrafting>;
