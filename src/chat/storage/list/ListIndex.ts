// The conversation list. The newest records are in a short log, `top.ndjson`, whose first line
// names the page files that hold the rest. Each conversation is in exactly one of these files. Pages
// are never changed, only replaced, so writing the log commits any change to the list.
import { isRecord } from '../../../base/arguments.js';
import { entriesIn } from '../../../fs/directories.js';
import type { Bytes } from '../../../fs/driver.js';
import { ifFound, newerFormat } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import type { Fs, Operation } from '../../../fs/types.js';
import { corrupt, FORMAT, joinLines, splitLines } from '../format/files.js';
import type { Listed } from '../format/summary.js';
import { addChecksums, checksumInName, checksumOf, newPageName } from './checksum.js';

const MAX_TOP = 40;
/** What stays in the log when it overflows: enough that the usual first page needs no other file. */
const KEPT_TOP = 24;
const MAX_SUPERSEDED_LINES = 24;
const MAX_PAGE = 64;

/** `counts` is by `classOf`. */
export type PageRef = [name: string, newest: number, oldest: number, ...counts: number[]];

export const classOf = ({ pinned, archived }: Pick<Listed, 'pinned' | 'archived'>): number =>
  (pinned ? 1 : 0) + (archived ? 2 : 0);

type Key = Pick<Listed, 'seq' | 'convId'>;
export const newestFirst = (a: Key, b: Key): number =>
  b.seq - a.seq || Number(a.convId > b.convId) - Number(a.convId < b.convId);

/** How the log describes a page of these sorted records. */
export const refTo = (name: string, records: Listed[]): PageRef => [
  name,
  records[0]?.seq as number,
  records.at(-1)?.seq as number,
  ...[0, 1, 2, 3].map((kind) => records.filter((each) => classOf(each) === kind).length),
];

const sizeOf = (page: PageRef) => (page.slice(3) as number[]).reduce((sum, count) => sum + count);

/** Where to cut sorted records, at or after `index`, so that equal `seq`s stay together. */
function cutAt(records: Listed[], index: number): number {
  while (index < records.length && records[index]?.seq === records[index - 1]?.seq) index++;
  return index;
}

const isListed = (value: unknown): value is Listed =>
  isRecord(value) &&
  typeof value.convId === 'string' &&
  typeof value.seq === 'number' &&
  typeof value.title === 'string';

const isPageRef = (value: unknown): value is PageRef =>
  Array.isArray(value) && value.length === 7 && /^\w+$/.test(String(value[0]));

/** One state of the list. Change a `copy`, then write its `operations`. */
export class ListIndex {
  /** The log's version, or `null` if it is not stored. */
  version: string | null = null;
  /** The highest `seq` ever given out. */
  seq = 0;
  top = new Map<string, Listed>();
  /** Newest first. */
  pages: PageRef[] = [];
  /** Changes that began but may not have reached the list, with the `seq`s it may hold them at. */
  pending = new Map<string, number[]>();
  /**
   * The cached conversations that this chat wrote while nobody else changed the list. A commit that is
   * conditional on the list's version is so on them too. Copies of the list share the set.
   */
  readonly covers = new WeakSet<object>();
  readonly fs: Fs;
  readonly folder: string;
  private lineCount = 0;
  private mustRewrite = true;
  private newLines: string[] = [];
  private newPages = new Map<string, Listed[]>();
  private oldPages: string[] = [];
  /** The pages that the last save wrote. An import or a first sync adds to the same page many times. */
  private savedPages = new Map<string, Listed[]>();

  constructor(fs: Fs, folder: string) {
    this.fs = fs;
    this.folder = folder;
  }

  get path(): string {
    return `${this.folder}/top.ndjson`;
  }

  /** How many conversations it holds. */
  get size(): number {
    return this.pages.reduce((sum, page) => sum + sizeOf(page), this.top.size);
  }

  /** Every record, newest first. */
  async readAll(): Promise<Listed[]> {
    const pages = await Promise.all(this.pages.map((page) => this.readPage(page)));
    return [...this.top.values()].sort(newestFirst).concat(pages.flat());
  }

  /** The checksum of the folders that the list expects in `conv/`. */
  async checksum(): Promise<number> {
    const ofPages = this.pages.map(
      async (page) => checksumInName(page[0]) ?? checksumOf(await this.readPage(page)),
    );
    return addChecksums([checksumOf(this.top.values()), ...(await Promise.all(ofPages))]);
  }

  parse(bytes: Bytes): void {
    const { lines, isAppendable } = splitLines(bytes, this.path);
    const [header, ...records] = lines.map((line) => parseJson(line, this.path));
    const { format, seq, pages } = isRecord(header) ? header : ({} as Record<string, unknown>);
    if (Number(format) > FORMAT) throw newerFormat(this.path);
    if (typeof seq !== 'number' || !Array.isArray(pages) || !pages.every(isPageRef)) {
      throw corrupt(this.path, 'The list has no header');
    }
    Object.assign(this, { seq, pages, lineCount: records.length, mustRewrite: !isAppendable });
    for (const record of records) {
      if (isListed(record)) {
        this.top.set(record.convId, record);
        this.pending.delete(record.convId);
        this.seq = Math.max(this.seq, record.seq);
      } else if (
        isRecord(record) &&
        typeof record.pending === 'string' &&
        Array.isArray(record.seqs)
      ) {
        this.notePending(record.pending, record.seqs.map(Number));
      } else throw corrupt(this.path, 'The list holds an unknown record');
    }
  }

  copy(): ListIndex {
    return Object.assign(new ListIndex(this.fs, this.folder), this, {
      top: new Map(this.top),
      pages: [...this.pages],
      pending: new Map(this.pending),
      newLines: [...this.newLines],
      newPages: new Map(this.newPages),
      oldPages: [...this.oldPages],
    });
  }

  async readPage([name]: PageRef): Promise<Listed[]> {
    const unsaved = this.newPages.get(name);
    if (unsaved) return unsaved;
    const path = this.pagePath(name);
    const records = parseJson((await ifFound(this.fs.readText(path))) ?? '', path);
    if (Array.isArray(records) && records.every(isListed)) return records;
    throw corrupt(path, 'The page holds an unknown record');
  }

  /** Records that a change is starting, for storage that cannot commit it with the list. */
  begin(convId: string, seqs: number[]): void {
    this.notePending(convId, seqs);
    this.newLines.push(JSON.stringify({ pending: convId, seqs }));
  }

  /**
   * Makes `record` the conversation's one record, or removes it. `seqs` says where the old one may
   * be; without it every page is searched. With `erase`, no superseded preview stays in the log.
   */
  async set(
    convId: string,
    record: Listed | undefined,
    seqs: number[] | undefined,
    erase: boolean,
  ) {
    const suspects = seqs && [...seqs, ...(this.pending.get(convId) ?? [])];
    if (!this.top.delete(convId) || erase) await this.removeFromPages(convId, suspects);
    this.pending.delete(convId);
    if (erase || !record) this.mustRewrite = true;
    if (!record) return;
    this.seq = Math.max(this.seq, record.seq);
    if (record.seq > (this.pages[0]?.[1] ?? -1)) {
      this.top.set(convId, record);
      this.newLines.push(JSON.stringify(record));
      if (this.top.size > MAX_TOP) await this.spill();
    } else {
      const index = this.pages.findIndex(([, , oldest]) => oldest <= record.seq);
      const page = this.pages.at(index) as PageRef;
      // A first sync adds ever older records, and rewrites the last page for each. So that stays short.
      if (index < 0 && sizeOf(page) >= MAX_PAGE / 2)
        return this.replacePages([], [record], this.pages.length);
      const records = this.savedPages.get(page[0]) ?? (await this.readPage(page));
      this.replacePages([page], [...records, record]);
    }
  }

  /** Fills an empty list. */
  fill(records: Listed[]): void {
    records.sort(newestFirst);
    this.seq = records[0]?.seq ?? 0;
    const cut = records.length > MAX_TOP ? cutAt(records, KEPT_TOP) : records.length;
    for (const record of records.slice(0, cut)) this.top.set(record.convId, record);
    this.replacePages([], records.slice(cut));
  }

  /** `commit` ends with the conditional write of the log; `cleanUp` removes replaced pages. */
  operations(): { commit: Operation[]; cleanUp: Operation[] } {
    const commit = Array.from(this.newPages, ([name, records]): Operation => {
      return { op: 'write', path: this.pagePath(name), data: JSON.stringify(records) };
    });
    const isLong = this.lineCount + this.newLines.length > this.top.size + MAX_SUPERSEDED_LINES;
    const target = { path: this.path, ifVersion: this.version };
    if (this.mustRewrite || isLong) {
      const { seq, pages } = this;
      const pending = Array.from(this.pending, ([convId, seqs]) => ({ pending: convId, seqs }));
      const lines = [{ format: FORMAT, seq, pages }, ...this.top.values(), ...pending];
      commit.push({
        op: 'write',
        ...target,
        data: joinLines(lines.map((line) => JSON.stringify(line))),
      });
    } else commit.push({ op: 'append', ...target, data: joinLines(this.newLines) });
    const cleanUp = this.oldPages.map((path): Operation => ({ op: 'rm', path, force: true }));
    return { commit, cleanUp };
  }

  /** Call once `commit` is stored. */
  saved(commit: Operation[], version: string): void {
    const isRewritten = commit.at(-1)?.op === 'write';
    const lineCount = isRewritten
      ? this.top.size + this.pending.size
      : this.lineCount + this.newLines.length;
    Object.assign(this, { version, lineCount, mustRewrite: false, savedPages: this.newPages });
    Object.assign(this, { newLines: [], newPages: new Map(), oldPages: [] });
  }

  /** Marks for removal the pages that a change left behind when it was cut short. */
  async dropStrayPages(): Promise<void> {
    const used = new Set([this.path, ...this.pages.map(([name]) => this.pagePath(name))]);
    const entries = await entriesIn(this.fs, this.folder);
    this.oldPages = entries
      .filter(({ path, kind }) => kind === 'file' && !used.has(path))
      .map(({ path }) => path);
  }

  private pagePath(name: string): string {
    return `${this.folder}/${name}.json`;
  }

  private notePending(convId: string, seqs: number[]): void {
    this.pending.set(convId, [...(this.pending.get(convId) ?? []), ...seqs]);
    this.seq = Math.max(this.seq, ...seqs);
  }

  private async removeFromPages(convId: string, seqs: number[] | undefined): Promise<void> {
    const mayHold = ([, newest, oldest]: PageRef) =>
      seqs?.some((seq) => oldest <= seq && seq <= newest) ?? true;
    for (const page of this.pages.filter(mayHold)) {
      const records = await this.readPage(page);
      const rest = records.filter((record) => record.convId !== convId);
      if (rest.length === records.length) continue;
      // Joining thin pages keeps their number, and so the log's first line, short.
      const next = this.pages[this.pages.indexOf(page) + 1];
      const joins = next && rest.length + sizeOf(next) <= MAX_PAGE / 2;
      if (!joins) return this.replacePages([page], rest);
      return this.replacePages([page, next], [...rest, ...(await this.readPage(next))]);
    }
  }

  private async spill(): Promise<void> {
    const sorted = [...this.top.values()].sort(newestFirst);
    const spilled = sorted.slice(cutAt(sorted, KEPT_TOP));
    for (const { convId } of spilled) this.top.delete(convId);
    const [first] = this.pages;
    if (!first || sizeOf(first) + spilled.length > MAX_PAGE) return this.replacePages([], spilled);
    this.replacePages([first], [...spilled, ...(await this.readPage(first))]);
  }

  /** Puts `records` in the place of the neighbouring pages `old`, or with none, at `index`. */
  private replacePages(old: PageRef[], records: Listed[], index = 0): void {
    for (const [name] of old)
      if (!this.newPages.delete(name)) this.oldPages.push(this.pagePath(name));
    records.sort(newestFirst);
    const size = Math.ceil(records.length / Math.ceil(records.length / MAX_PAGE));
    const made: PageRef[] = [];
    while (records.length) {
      const page = records.splice(0, cutAt(records, size));
      const name = newPageName(page);
      this.newPages.set(name, page);
      made.push(refTo(name, page));
    }
    this.pages.splice(old[0] ? this.pages.indexOf(old[0]) : index, old.length, ...made);
    this.mustRewrite = true;
  }
}
