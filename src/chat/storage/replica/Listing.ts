// Finds the conversations of a space that may have changed, without reading any of them.
import type { Listed } from '../format/summary.js';
import type { Space } from '../Space.js';

export class Listing {
  /** The ids in each file of the list at the last look, by its path. */
  private files = new Map<string, string[]>();
  private readonly space: Space;

  constructor(space: Space) {
    this.space = space;
  }

  /**
   * The conversations that have changed or gone since the last call, and some more, each with its
   * place in the list if that is known. With `isThorough` it gives all, also those copied in by hand.
   */
  async changed(isThorough: boolean): Promise<Map<string, number | undefined>> {
    const found = new Map<string, number | undefined>();
    const note = (records: Iterable<Listed>) =>
      Array.from(records, ({ convId, seq }) => (found.set(convId, seq), convId));
    if (isThorough) {
      this.space.list.audit.restart();
      note(await this.space.list.everything());
    }
    // Every change rewrites its conversation's record, so only the log and new pages need a look.
    const list = await this.space.list.load();
    const files = new Map([[list.path, [...note(list.top.values()), ...list.pending.keys()]]]);
    for (const page of list.pages) {
      const path = `${list.folder}/${page[0]}`;
      const known = this.files.get(path);
      // A page that has just been replaced is passed over. The next call reads its successor.
      const records = known ? [] : await list.readPage(page).catch(() => undefined);
      if (records) files.set(path, known ?? note(records));
    }
    const replaced = [...this.files].flatMap(([path, ids]) => (files.get(path) === ids ? [] : ids));
    for (const convId of [...replaced, ...list.pending.keys()])
      found.set(convId, found.get(convId));
    this.files = files;
    return found;
  }
}
