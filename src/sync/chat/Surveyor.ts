// Finds the conversations that may have changed, without reading any message.
import { hasCode } from '../../base/errors.js';
import type { ChatContext } from '../../chat/storage/context.js';
import { digestOf } from '../../base/digest.js';
import { versionOf } from '../../chat/storage/format/files.js';
import { chunkPath, decodeName, metaPath } from '../../chat/storage/format/names.js';
import type { Listed } from '../../chat/storage/format/summary.js';
import type { Space } from '../../chat/storage/Space.js';
import { entriesIn } from '../../fs/directories.js';
import { inGroups } from '../engine/inGroups.js';
import type { LocalState, Scope } from '../engine/LocalState.js';
import type { Survey } from '../engine/source.js';
import type { Notes } from './notes.js';
import { changedChunks } from './scan.js';
import { Witnesses } from './witnesses.js';

const docOf = (space: Space, convId: string) => JSON.stringify([space.name, convId]);

function isDocOf(space: string) {
  const start = `[${JSON.stringify(space)},`;
  return (doc: string) => doc.startsWith(start);
}

export function placeOfDoc(context: ChatContext, doc: string) {
  const [name, convId] = JSON.parse(doc) as [string, string];
  const space = context.spaceOf({ space: name });
  return { space, convId, folder: space.folderOf(convId) };
}

/** A chat that has a `space` syncs only that. */
export function scopeOf(context: ChatContext): Scope | undefined {
  const { name } = context.spaceOf();
  return name ? { name: digestOf(name), has: isDocOf(name) } : undefined;
}

export class Surveyor {
  /** Conversations that need a visit. `true` is a sure change, and `false` one of an earlier chunk. */
  readonly changed = new Map<string, boolean>();
  /** Conversations that are gone although `deleteConversation` did not run. */
  readonly missing = new Set<string>();
  readonly witnesses: Witnesses<Notes>;
  /** The docs in each file of the lists at the last survey, by its path. */
  private listFiles = new Map<string, string[]>();
  private readonly seqs = new Map<string, number>();
  private readonly context: ChatContext;
  private readonly local: LocalState<Notes>;

  constructor(context: ChatContext, local: LocalState<Notes>) {
    this.context = context;
    this.local = local;
    this.witnesses = new Witnesses(local);
  }

  async survey(isThorough: boolean): Promise<Survey> {
    const { changed, missing, seqs } = this;
    const { heads, unfinished } = this.local;
    const present = () => [...heads.values()].filter(({ local }) => local.birth !== undefined);
    const suspects = new Set(isThorough ? present().map(({ doc }) => doc) : missing);
    const listFiles = new Map<string, string[]>();
    missing.clear();
    for (const space of await this.spaces()) {
      const isOwn = isDocOf(space.name);
      await this.witnesses.check(
        space,
        present().filter(({ doc }) => isOwn(doc)),
      );
      await this.readList(space, isThorough, listFiles, suspects);
    }
    for (const [path, docs] of this.listFiles)
      if (listFiles.get(path) !== docs) for (const doc of docs) suspects.add(doc);
    await inGroups([...suspects], 64, (doc) => this.check(doc, isThorough));
    if (missing.size && !isThorough) return this.survey(true);
    this.listFiles = listFiles;

    const pending = new Set([...changed].flatMap(([doc, isSure]) => (isSure ? doc : [])));
    for (const doc of unfinished) if (heads.get(doc)?.hasUnsent) pending.add(doc);
    const total = missing.size > 1 ? present().length : Infinity;
    return {
      docs: [...changed.keys()].sort((a, b) => (seqs.get(b) ?? 0) - (seqs.get(a) ?? 0)),
      pending: pending.size,
      loss: missing.size > total / 2 ? `${missing.size} of ${total} conversations` : undefined,
      mustRestore: missing.size > 0,
    };
  }

  private async spaces(): Promise<Space[]> {
    const { fs, root } = this.context;
    if (this.local.scope) return [this.context.spaceOf()];
    const names = [''];
    for (const { name, path, kind } of await entriesIn(fs, `${root}/spaces`)) {
      if (kind !== 'directory') continue;
      let space = decodeName(name);
      // A long name is hashed, and then only its conversations tell it.
      for (const folder of space === undefined ? await entriesIn(fs, `${path}/conv`) : [])
        space ??= (
          await fs.readJson<{ space?: string }>(metaPath(folder.path)).catch(() => undefined)
        )?.space;
      if (space) names.push(space);
    }
    return names.map((space) => this.context.spaceOf({ space }));
  }

  /** Every change rewrites its conversation's record, so only the log and new pages need a look. */
  private async readList(
    space: Space,
    isThorough: boolean,
    files: Map<string, string[]>,
    suspects: Set<string>,
  ) {
    const note = (records: Iterable<Listed>) =>
      Array.from(records, ({ convId, seq }) => {
        const doc = docOf(space, convId);
        this.seqs.set(doc, seq);
        suspects.add(doc);
        return doc;
      });
    if (isThorough) {
      space.list.audit.restart();
      note(await space.list.everything());
    }
    const list = await space.list.load();
    const pending = Array.from(list.pending.keys(), (convId) => docOf(space, convId));
    for (const doc of pending) suspects.add(doc);
    files.set(list.path, [...note(list.top.values()), ...pending]);
    for (const page of list.pages) {
      const path = `${list.folder}/${page[0]}`;
      const known = this.listFiles.get(path);
      // A page that has just been replaced is passed over. The next survey reads its successor.
      const records = known ? [] : await list.readPage(page).catch(() => undefined);
      if (records) files.set(path, known ?? note(records));
    }
  }

  private async check(doc: string, isThorough: boolean): Promise<void> {
    const { fs } = this.context;
    const { space, convId, folder } = placeOfDoc(this.context, doc);
    const notes = this.local.heads.get(doc)?.local ?? {};
    const { birth, metaVersion, chunkVersions = [], isErasing } = notes;
    if (birth === undefined) {
      if (await fs.exists(folder)) this.changed.set(doc, true);
      return;
    }
    const last = Math.max(chunkVersions.length - 1, 0);
    try {
      const [meta, head, next] = await Promise.all(
        [metaPath(folder), chunkPath(folder, last), chunkPath(folder, last + 1)].map((path) =>
          versionOf(fs, path),
        ),
      );
      if (!meta && !head && !isErasing && !(await this.witnesses.wasDeleted(space, convId, notes)))
        this.missing.add(doc);
      if (meta !== metaVersion || head !== (chunkVersions[last] ?? null) || next)
        this.changed.set(doc, true);
      else if (isThorough && last && (await changedChunks(fs, folder, chunkVersions)).length)
        this.changed.set(doc, false);
    } catch (error) {
      // A vault cannot describe a damaged file. The visit reports it.
      if (!hasCode(error, 'CORRUPT')) throw error;
      this.changed.set(doc, true);
    }
  }
}
