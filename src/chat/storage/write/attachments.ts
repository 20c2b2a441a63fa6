import { invalidArgument, isRecord } from '../../../base/arguments.js';
import { isBlob } from '../../../fs/bytes.js';
import { guessType } from '../../../fs/entry.js';
import { FsError, hasCode } from '../../../base/errors.js';
import { randomId } from '../../../base/ids.js';
import type { Fs } from '../../../fs/types.js';
import { removal } from '../../../fs/directories.js';
import { filesOf } from '../format/line.js';
import type { CheckedMessage } from '../format/messageInput.js';
import type { Attachment, StoredInput } from '../../types.js';

export type AttachmentInput = NonNullable<StoredInput['$attachments']>[number];

/** Extensions that are kept in the stored name. Browsers refuse others, such as .lnk, on a disk. */
const SAFE_EXTENSION = /\.(png|jpe?g|gif|webp|avif|pdf|txt|md|csv|json|mp3|mp4|wav|webm)$/i;

const MAX_ATTACHMENTS = 500;

export function checkAttachments(name: string, value: unknown): AttachmentInput[] {
  if (value === undefined) return [];
  const isStored = (each: unknown) =>
    isRecord(each) && [each.path, each.name, each.type].every((field) => typeof field === 'string');
  if (Array.isArray(value) && value.every((each) => isBlob(each) || isStored(each))) {
    if (value.length <= MAX_ATTACHMENTS) return [...(value as AttachmentInput[])];
    const message = `A message can have ${MAX_ATTACHMENTS} attachments, and this one has ${value.length}.`;
    throw new FsError('TOO_LARGE', { message });
  }
  throw invalidArgument(`${name}.$attachments`, 'an array of Files', value);
}

/** A new name in `files/` for a file that the user knows as `name`. */
export const storedNameFor = (name: string): string =>
  randomId() + (SAFE_EXTENSION.exec(name)?.[0].toLowerCase() ?? '');

/** Stores one file in the conversation's folder. In the result, `path` is its name there. */
async function storeAttachment(
  fs: Fs,
  folder: string,
  input: AttachmentInput,
): Promise<Attachment> {
  const name = (input as Partial<File>).name ?? 'file';
  const data = isBlob(input) ? input : await fs.readStream(input.path);
  const path = storedNameFor(name);
  const [entry] = await fs.batch([{ op: 'write', path: `${folder}/files/${path}`, data }]);
  return { name, type: input.type || guessType(name), size: entry?.size ?? 0, path };
}

/** The files of messages that are being added. They are stored first, and go if their message does not follow. */
export class AttachmentFiles {
  /** By the message that they belong to, for as long as that is not stored. */
  private readonly waiting = new Map<CheckedMessage, AttachmentInput[]>();
  private readonly fs: Fs;
  private readonly folder: string;

  constructor(fs: Fs, folder: string) {
    this.fs = fs;
    this.folder = folder;
  }

  get isEmpty(): boolean {
    return !this.waiting.size;
  }

  add(name: string, message: CheckedMessage, given: unknown): void {
    const files = checkAttachments(name, given);
    if (files.length) this.waiting.set(message, files);
  }

  /** Stores each file that is not there: at first all, and later any that a deletion has erased. */
  async store(): Promise<void> {
    for (const [message, files] of this.waiting) {
      const stored = (message.$attachments ??= []);
      for (const [index, file] of files.entries()) {
        const name = stored[index]?.path;
        if (!name || !(await this.fs.exists(`${this.folder}/files/${name}`)))
          stored[index] = await storeAttachment(this.fs, this.folder, file);
      }
    }
  }

  /** These messages are stored, so their files stay. */
  keep(messages: CheckedMessage[]): void {
    if (!this.isEmpty) for (const message of messages) this.waiting.delete(message);
  }

  /** Stores the files, runs `work`, and then removes the files of messages that it did not store. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    if (this.isEmpty) return work();
    try {
      await this.store();
      return await work().catch((error: unknown) => {
        // A message may have been stored all the same, and then it needs its files.
        if (hasCode(error, 'UNKNOWN') && !this.fs.capabilities.atomicBatch) this.waiting.clear();
        throw error;
      });
    } finally {
      const paths = [...this.waiting.keys()].flatMap((message) => filesOf(this.folder, message));
      // A file that stays is only wasted space, which goes with the conversation.
      if (paths.length) await this.fs.batch(paths.map(removal)).catch(() => {});
    }
  }
}
