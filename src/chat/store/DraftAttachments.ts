// Stores the files that are attached to drafts, from when they are attached until they are removed or
// their message is stored. Each is `drafts/<conversation>.file-<time>.<writer>.bin`: a line of JSON,
// and then the file's bytes.
import { fromBase64, toBase64 } from '@exodus/bytes/base64.js';
import { newerFormat } from '../../base/errors.js';
import { decodeText, toBlobParts, toBytes } from '../../fs/bytes.js';
import { entriesIn } from '../../fs/directories.js';
import type { Change } from '../../fs/types.js';
import { createKeeper, type Keeper } from '../../fs/local/keeper.js';
import { unsavedEdits } from '../../fs/local/unsaved.js';
import { draftPrefix } from '../storage/format/names.js';
import type { DraftFiles } from './DraftFiles.js';
import type { Scope } from './scope.js';

/** A file that storage has refused. */
interface KeptFile {
  path: string;
  convId: string | null;
  base64: string;
}

interface Copy {
  path: string;
  /** Ends once the file is stored, or has been refused. */
  writing?: Promise<void>;
  keeper?: Keeper<KeptFile>;
}

const FORMAT = 1;
const MAX_HEADER_BYTES = 64 << 10;
/** A larger file that storage refuses is not copied as text, which takes several times its size. */
const MAX_KEPT_BYTES = 32 << 20;

function pack(file: File): Blob {
  const { name, type, lastModified } = file;
  return new Blob([`${JSON.stringify({ format: FORMAT, name, type, lastModified })}\n`, file]);
}

async function unpack(packed: Blob): Promise<File> {
  const start = await toBytes(packed.slice(0, MAX_HEADER_BYTES));
  const end = start.indexOf(0x0a) + 1;
  const header = JSON.parse(decodeText(start.subarray(0, end))) as File & { format: number };
  if (header.format !== FORMAT) throw newerFormat();
  return new File([packed.slice(end)], header.name, header);
}

export class DraftAttachments {
  private readonly copies = new Map<File, Copy>();
  /** The files of messages that are on their way into storage. */
  private readonly sending = new Set<readonly unknown[]>();
  private readonly scope: Scope;
  private readonly files: DraftFiles;
  private readonly onStored: (file: File) => void;
  private lastTime = 0;
  /** Rises with each lock, so that a read which began before it shows nothing. */
  private epoch = 0;

  constructor(scope: Scope, files: DraftFiles, onStored: (file: File) => void) {
    this.scope = scope;
    this.files = files;
    this.onStored = onStored;
  }

  /** Stores what is newly attached, and erases what is neither attached nor being sent. */
  update(): void {
    const wanted = new Set([...this.sending].flat());
    for (const [convId, attached] of this.scope.get().draftFiles) {
      for (const file of attached) {
        wanted.add(file);
        if (this.copies.has(file)) continue;
        this.lastTime = Math.max(Date.now(), this.lastTime + 1);
        const path = this.files.pathOf(convId, `file-${this.lastTime}`, 'bin');
        void this.store(convId, file, path);
      }
    }
    for (const [file, { path, writing, keeper }] of this.copies) {
      if (wanted.has(file)) continue;
      this.copies.delete(file);
      keeper?.drop();
      // A removal that fails is tried again with the next text.
      const erase = () => void this.files.save(path, '').catch(() => {});
      if (writing) void writing.then(erase);
      else erase();
    }
  }

  /** Keeps the stored copies of a message's files until the function that this gives is called. */
  hold(attachments: readonly unknown[]): () => void {
    this.sending.add(attachments);
    return () => void (this.sending.delete(attachments) && this.update());
  }

  /** Shows the files that are stored for a conversation. */
  async load(convId: string | null): Promise<void> {
    const { epoch, files } = this;
    const { fs } = this.scope.space;
    for (const { name, path } of await entriesIn(fs, files.folder)) {
      if (!name.startsWith(`${draftPrefix(convId)}file-`) || this.isTaken(path)) continue;
      try {
        // The bytes are copied, since a `File` from a disk cannot be read once it is removed there.
        const file = await unpack(new Blob(await toBlobParts(await fs.readStream(path))));
        if (!(await fs.exists(path)) || epoch !== this.epoch || this.isTaken(path)) continue;
        this.copies.set(file, { path });
        this.onStored(file);
        this.show(convId, file);
      } catch (error) {
        // One file that cannot be read does not hide the others.
        if (epoch === this.epoch && (await fs.exists(path))) this.scope.report(error);
      }
    }
  }

  /** Takes over the files that storage refused before a reload or a lock, and tries them again. */
  recover(): Promise<void> {
    return createKeeper<KeptFile>(this.scope.space.fs, 'draft-file').recover(
      ({ path }) => path.startsWith(`${this.files.folder}/`) && !this.isTaken(path),
      async ({ path, convId, base64 }) => {
        const file = await unpack(new Blob([fromBase64(base64)]));
        const storing = this.store(convId, file, path);
        this.show(convId, file);
        await storing;
      },
    );
  }

  /** Follows a file that is sent or removed elsewhere, or that this tab's earlier store finishes. */
  hear({ type, path }: Change): void {
    const { activeId, draftFiles } = this.scope.get();
    if (type === 'write') {
      if (path.includes(`.${this.files.tab}-`) && !this.isTaken(path))
        this.load(activeId).catch(() => {});
      return;
    }
    const isGone = (file: File) => this.copies.get(file)?.path === path;
    const left = [...draftFiles].map(([id, all]) => [id, all.filter((f) => !isGone(f))] as const);
    const gone = [...this.copies.keys()].find(isGone);
    if (!gone) return;
    this.copies.delete(gone);
    this.scope.set({ draftFiles: new Map(left.filter(([, all]) => all.length)) });
  }

  release(): void {
    for (const { keeper } of this.copies.values()) keeper?.release();
  }

  forget(): void {
    this.epoch++;
    this.release();
    this.copies.clear();
    this.sending.clear();
  }

  /** Whether the file at `path` is on show, being sent or being erased. */
  private isTaken(path: string): boolean {
    return this.files.unsaved.has(path) || [...this.copies.values()].some((c) => c.path === path);
  }

  private show(convId: string | null, file: File) {
    const { draftFiles, opensLatest } = this.scope.get();
    this.scope.set({
      draftFiles: new Map(draftFiles).set(convId, [...(draftFiles.get(convId) ?? []), file]),
      // A draft for a new conversation is where the user left off.
      opensLatest: opensLatest && convId !== null,
    });
  }

  private store(convId: string | null, file: File, path: string): Promise<void> {
    const { fs } = this.scope.space;
    const copy: Copy = { path };
    const data = pack(file);
    const write = async () => {
      try {
        await fs.batch([{ op: 'write', path, data }]);
        this.onStored(file);
      } catch (error) {
        this.scope.report(error);
        if (data.size > MAX_KEPT_BYTES) return;
        const base64 = toBase64(await toBytes(data));
        if (this.copies.get(file) !== copy) return;
        copy.keeper = createKeeper(fs, 'draft-file');
        await copy.keeper.keep({ path, convId, base64 });
      }
    };
    this.copies.set(file, copy);
    const untilWritten = async () => copy.writing;
    unsavedEdits.add(untilWritten);
    // If the file itself cannot be read, that has been reported.
    return (copy.writing = write()
      .catch(() => {})
      .finally(() => {
        unsavedEdits.delete(untilWritten);
        delete copy.writing;
      }));
  }
}
