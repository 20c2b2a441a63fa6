// Reads the text of PDF, Word, Excel and PowerPoint files. Each reader is loaded on first use.
import { sleep } from '../../base/sleep.js';
import type { Bytes } from '../../fs/driver.js';
import type { Extract } from '../message/types.js';
import { hasCode } from '../../base/errors.js';
import { cutEnd } from '../cutText.js';
import type { DocumentReader } from './types.js';

export const MAX_DOCUMENT_BYTES = 32 << 20;
/** About a thousand pages. Reading stops there, and the model is told that the text is cut. */
const MAX_TEXT_LENGTH = 2_000_000;

export type DocumentKind = 'pdf' | 'docx' | 'xlsx' | 'pptx';

const TYPES: [RegExp, DocumentKind][] = [
  [/^application\/pdf$/, 'pdf'],
  [/wordprocessingml/, 'docx'],
  [/spreadsheetml/, 'xlsx'],
  [/presentationml/, 'pptx'],
];

/** A computer without Office gives its files no type, so the name counts too. */
export function documentKindOf(file: { name: string; type: string }): DocumentKind | undefined {
  // An app may attach a document's text under the document's name.
  if (file.type === 'text/plain') return undefined;
  const extension = /\.(pdf|docx|xlsx|pptx)$/i.exec(file.name)?.[1]?.toLowerCase();
  return TYPES.find(([pattern]) => pattern.test(file.type))?.[1] ?? (extension as DocumentKind);
}

/** Office 97 to 2003 wrote "compound files". Later versions still do when a file has a password. */
const isOldOfficeFile = (bytes: Bytes): boolean => bytes.subarray(0, 4).join() === '208,207,17,224';

const isPasswordProtected = (bytes: Bytes): boolean =>
  new TextDecoder('utf-16le').decode(bytes).includes('EncryptedPackage');

async function loadPdfReader(): Promise<DocumentReader> {
  const { getDocumentProxy, getResolvedPDFJS } = await import('unpdf');
  await getResolvedPDFJS();
  return async function* (bytes) {
    // PDF.js takes over the buffer that it is given.
    const pdf = await getDocumentProxy(bytes.slice(), { verbosity: 0 });
    try {
      for (let number = 1; number <= pdf.numPages; number++) {
        const { items } = await (await pdf.getPage(number)).getTextContent();
        const text = items.map((item) =>
          'str' in item ? item.str + (item.hasEOL ? '\n' : '') : '',
        );
        const page = text.join('').trim();
        if (page) yield pdf.numPages > 1 ? `[Page ${number}]\n${page}` : page;
        // PDF.js runs in the page's own thread here, so the page gets a turn between pages.
        if (number % 10 === 0) await sleep(0);
      }
    } finally {
      await pdf.loadingTask.destroy();
    }
  };
}

/** The document's text, or why there is none. `unavailable` means that its reader could not be loaded. */
export async function readDocument(
  kind: DocumentKind,
  bytes: Bytes,
): Promise<Pick<Extract, 'text' | 'problem'>> {
  if (isOldOfficeFile(bytes))
    return { problem: isPasswordProtected(bytes) ? 'encrypted' : 'unknown-format' };
  const loading =
    kind === 'pdf'
      ? loadPdfReader()
      : import('./office.js').then(({ loadOfficeReader }) => loadOfficeReader(kind));
  const read = await loading.catch(() => undefined);
  if (!read) return { problem: 'unavailable' };
  let text = '';
  try {
    for await (const piece of read(bytes)) {
      text += text ? `\n\n${piece}` : piece;
      if (text.length > MAX_TEXT_LENGTH) return { text: cutEnd(text, MAX_TEXT_LENGTH) };
    }
  } catch (error) {
    if (hasCode(error, 'TOO_LARGE')) return { problem: 'too-large' };
    return { problem: (error as Error).name === 'PasswordException' ? 'encrypted' : 'damaged' };
  }
  return text.trim() ? { text: text.trim() } : { problem: 'scanned' };
}
