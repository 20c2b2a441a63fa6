// Turns a message's files into parts that the model can take, or into a note of why it cannot.
import { ifFound } from '../../base/errors.js';
import { sameJson } from '../../base/json.js';
import { readTextFile } from '../../fs/text/textFile.js';
import { extractsOf } from '../message/modelNotes.js';
import type { Context } from '../respond.js';
import type { Extract, FileProblem, StoredMessage, StoredPart } from '../message/types.js';
import { base64Of, bytesOf, toDataUrl } from '../../base/dataUrls.js';
import { documentKindOf, MAX_DOCUMENT_BYTES, readDocument } from '../attachments/documents.js';
import { isPicture, preparePicture, type SentPicture } from '../attachments/pictures.js';
import type { GivenFile } from '../attachments/types.js';
import { cutEnd } from '../cutText.js';
import type { Exchange } from '../asking/exchange.js';
import { string } from '../../base/fields.js';
import type { FileKind } from '../providers.js';

/** As base64 this stays under the 32 MB that providers allow a whole request. */
const MAX_SENT_PDF_BYTES = 20 << 20;
/** The characters that one message keeps of its documents, so that it stays within its limit in size. */
const MAX_EXTRACTED_LENGTH = 2_100_000;

const WHY: Record<FileProblem, string> = {
  'no-pictures': 'you cannot see pictures',
  'unknown-format': 'its format cannot be read',
  'unknown-encoding': 'its text is in an unknown encoding',
  scanned: 'it holds no text, and may be a scan',
  encrypted: 'it is protected by a password',
  damaged: 'it is damaged',
  'too-large': 'it is too large',
  unavailable: 'it could not be loaded',
};

export const whyUnread = (problem: FileProblem): string => WHY[problem];

/** Stands in for a file, so that the model can say that it cannot see it. */
export const noteOfFile = (name: string, problem: FileProblem): string =>
  `[The file ${JSON.stringify(name)} is attached, but is left out, because ${WHY[problem]}.]`;

/** A file in a request that is being planned. It is read as bytes only if it is sent. */
export interface FilePart extends StoredPart {
  type: 'given-file';
  file: GivenFile;
  /** What a document says. */
  text?: string | undefined;
  /** It goes as bytes, and not as its text. */
  sentAs?: FileKind | undefined;
  problem?: FileProblem | undefined;
}

export const isFilePart = (part: StoredPart): part is FilePart => part.type === 'given-file';

/** The words that stand for a file where its bytes do not go. */
export function textOfFile({ file: { name }, text, problem = 'no-pictures' }: FilePart): string {
  return text === undefined
    ? noteOfFile(name, problem)
    : `<file name=${JSON.stringify(name)}>\n${text}\n</file>`;
}

function fileIn({ type, url, mediaType, filename }: StoredPart): GivenFile | undefined {
  const base64 = type === 'file' ? base64Of(url) : undefined;
  if (base64 === undefined) return undefined;
  const size = Math.floor(base64.length * 0.75);
  return {
    name: string(filename) || 'file',
    type: string(mediaType),
    size,
    read: async () => bytesOf(base64),
  };
}

async function readText(file: GivenFile): Promise<Pick<Extract, 'text' | 'problem'>> {
  if (file.size > MAX_DOCUMENT_BYTES) return { problem: 'too-large' };
  const bytes = await file.read();
  if (!bytes) return { problem: 'unavailable' };
  const kind = documentKindOf(file);
  if (kind) return readDocument(kind, bytes);
  const text = (await readTextFile(bytes))?.content;
  if (text !== undefined) return { text };
  return { problem: file.type.startsWith('text/') ? 'unknown-encoding' : 'unknown-format' };
}

/** The files of one user's message. */
export class MessageFiles {
  private readonly message: StoredMessage;
  private readonly exchange: Exchange;
  private readonly extracts: Extract[];

  constructor(message: StoredMessage, exchange: Exchange) {
    this.message = message;
    this.exchange = exchange;
    this.extracts = extractsOf(message);
  }

  /** Puts the attachments before `parts`, and gives each file as a `FilePart`. */
  async read(
    context: Context,
    parts: StoredPart[],
    accepted: () => Promise<FileKind[]>,
  ): Promise<StoredPart[]> {
    const { message, extracts } = this;
    const read: StoredPart[] = [];
    const unused = [...extracts];
    for (const attachment of message.$attachments ?? []) {
      const file = { ...attachment, read: () => ifFound(context.readAttachment(attachment)) };
      read.push(await this.toPart(file, await accepted(), unused));
    }
    for (const part of parts) {
      const file = fileIn(part);
      const kind = string(part.mediaType).startsWith('image') ? 'image' : 'pdf';
      if (file) read.push(await this.toPart(file, await accepted(), unused));
      else if (part.type !== 'file' || (await accepted()).includes(kind)) read.push(part);
      else {
        const problem = kind === 'image' ? 'no-pictures' : 'unavailable';
        read.push({ type: 'text', text: noteOfFile(string(part.filename ?? part.url), problem) });
      }
    }
    if (extracts.length > extractsOf(message).length)
      await this.exchange.note?.(message, { $extracts: extracts });
    return read;
  }

  /** Reads the bytes of the files that go as bytes, and tells the user of those that do not go at all. */
  async finish(parts: StoredPart[]): Promise<StoredPart[]> {
    const { message, exchange } = this;
    const unseen: NonNullable<StoredMessage['$unseen']> = [];
    const sent: StoredPart[] = [];
    for (const given of parts) {
      const part = isFilePart(given) && given.sentAs ? await this.withBytes(given) : given;
      if (!isFilePart(part)) sent.push(part);
      else sent.push({ type: 'text', text: textOfFile(part) });
      if (isFilePart(part) && part.problem)
        unseen.push({ name: part.file.name, problem: part.problem });
    }
    if (!sameJson(unseen, message.$unseen ?? []))
      await exchange.note?.(message, { $unseen: unseen.length ? unseen : undefined });
    return sent;
  }

  private async toPart(file: GivenFile, accepts: FileKind[], unused: Extract[]): Promise<FilePart> {
    const part = { type: 'given-file', file } as const;
    if (isPicture(file))
      return accepts.includes('image')
        ? { ...part, sentAs: 'image' }
        : { ...part, problem: 'no-pictures' };
    const { text, problem } = await this.extract(file, unused);
    // A model that takes PDFs can read a scan. Nothing can read a damaged or encrypted one.
    const isSound = text !== undefined || problem === 'scanned' || problem === 'unavailable';
    const goesAsPdf =
      documentKindOf(file) === 'pdf' && accepts.includes('pdf') && file.size <= MAX_SENT_PDF_BYTES;
    return { ...part, text, problem, sentAs: goesAsPdf && isSound ? 'pdf' : undefined };
  }

  /** A document is read once, and its text is kept. Each extract serves one file, as two may look alike. */
  private async extract(file: GivenFile, unused: Extract[]) {
    const { name, size } = file;
    const index = unused.findIndex((each) => each.name === name && each.size === size);
    if (index >= 0) return unused.splice(index, 1)[0] as Extract;
    const result = await readText(file);
    if (!documentKindOf(file) || result.problem === 'unavailable') return result;
    const room = this.extracts.reduce(
      (left, { text = '' }) => left - text.length,
      MAX_EXTRACTED_LENGTH,
    );
    if (result.text && result.text.length > room)
      result.text = cutEnd(result.text, Math.max(room, 0));
    this.extracts.push({ name, size, ...result });
    return result;
  }

  private async withBytes(part: FilePart): Promise<StoredPart> {
    const { file, sentAs } = part;
    const { pictures } = this.exchange;
    const { name: filename, path } = file;
    if (sentAs === 'pdf') {
      const [mediaType, bytes] = ['application/pdf', await file.read()];
      if (!bytes) return { ...part, problem: part.text ? undefined : 'unavailable' };
      return { type: 'file', mediaType, filename, url: toDataUrl(mediaType, bytes) };
    }
    const picture =
      (pictures?.get(path ?? '') as SentPicture | undefined) ?? (await preparePicture(file));
    if ('problem' in picture) return { ...part, ...picture };
    if (path) pictures?.set(path, picture);
    return { type: 'file', filename, ...picture };
  }
}
