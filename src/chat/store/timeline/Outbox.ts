// Reads the outbox: the messages and the changes that wait for the app's server, in their order.
import { record, tryJson, type Fields } from '../../../base/fields.js';
import { entriesIn, textAt } from '../../../fs/directories.js';
import type { Entry } from '../../../fs/types.js';
import type { Space } from '../../storage/Space.js';
import { readInOrder } from '../../storage/write/callOrder.js';
import type { Patch } from '../../storage/write/lineEdits.js';
import { findLine } from '../../storage/write/message.js';
import { MESSAGE_FORMAT, noteEntry, outboxFolder } from '../outbox.js';

/** Release 0.2.0 passes over an entry of this version, and so never takes a change for a message. */
const CHANGE_FORMAT = 2;

export interface Change {
  id: string;
  type: 'update' | 'delete';
  patch?: Fields | undefined;
  /** The fields that the patch removes, which JSON cannot say. */
  removes?: string[] | undefined;
  data?: unknown;
  /** With `data`: the patch's fields as the user saw them. */
  was?: Fields | undefined;
  /** The server's reason. A refused change stays until the user has dealt with it. */
  refused?: string | undefined;
}

export interface Waiting {
  file: Entry;
  convId: string;
  key: string;
  /** Absent for a new message. */
  change?: Change | undefined;
}

export const patchOf = ({ patch, removes = [] }: Change): Patch => ({
  ...Object.fromEntries(removes.map((field) => [field, undefined])),
  ...patch,
});

export const changeEntry = (convId: string, key: string, change: Change) => ({
  format: CHANGE_FORMAT,
  convId,
  key,
  change,
});

export class Outbox {
  private readonly space: Space;
  /** By path. An entry keeps its identity while its file is unchanged. */
  private known = new Map<string, Waiting>();

  constructor(space: Space) {
    this.space = space;
  }

  async list(): Promise<Waiting[]> {
    const files = await entriesIn(this.space.fs, outboxFolder(this.space));
    const entries = (await Promise.all(files.map((file) => this.read(file)))).flat();
    this.known = new Map(entries.map((entry) => [entry.file.path, entry]));
    return entries;
  }

  /** The entries of one message. */
  async of(convId: string, key: string | undefined): Promise<Waiting[]> {
    return (await this.list()).filter((each) => each.convId === convId && each.key === key);
  }

  /** The stored message of an entry: `null` if it was deleted, and `undefined` if there is none. */
  messageOf({ convId, key }: Waiting) {
    const { space } = this;
    return readInOrder(space, () =>
      space.reader.read(space.folderOf(convId), async (now) => {
        const line = await findLine(space, now, key);
        return line && (line.$deleted ? null : space.reader.message(now, line));
      }),
    );
  }

  /** Drops all text that is held in memory. */
  forget(): void {
    this.known.clear();
  }

  private async read(file: Entry): Promise<Waiting | []> {
    const known = this.known.get(file.path);
    if (known?.file.version === file.version) return known;
    const text = await textAt(this.space.fs, file.path);
    const { format, convId, key, change } = record(tryJson(text ?? ''));
    if (typeof convId !== 'string' || typeof key !== 'string') return [];
    noteEntry(file.name);
    if (format === MESSAGE_FORMAT) return { file, convId, key };
    const isChange =
      format === CHANGE_FORMAT && /^(update|delete)$/.test(String(record(change).type));
    return isChange ? { file, convId, key, change: change as Change } : [];
  }
}
