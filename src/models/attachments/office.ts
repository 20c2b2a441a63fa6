// Word, Excel and PowerPoint files are zips of XML.
import type { XmlElement, XmlNode } from '@rgrove/parse-xml';
import type { Bytes } from '../../fs/driver.js';
import { normalize, parentOf } from '../../fs/paths.js';
import { readZip } from '../../transfer/zip/readZip.js';
import { loadZipLibrary } from '../../transfer/zip/library.js';
import type { DocumentReader } from './types.js';

/** A small zip can unpack to gigabytes, so its stated sizes are checked before any of it is read. */
const MAX_UNPACKED_BYTES = 200 << 20;

const listZip = (bytes: Bytes) => readZip(new Blob([bytes]), { maxBytes: MAX_UNPACKED_BYTES });

const nameOf = (node: XmlNode) => (node as Partial<XmlElement>).name?.replace(/^.*:/, '');
const childrenOf = (node: XmlNode) => (node as Partial<XmlElement>).children ?? [];

/** The outermost elements of this name, whatever their prefix. */
const findAll = (node: XmlNode, name: string): XmlElement[] =>
  childrenOf(node).flatMap((child) =>
    nameOf(child) === name ? [child as XmlElement] : findAll(child, name),
  );

/** Word's HTML and a slide's XML both have paragraphs and tables, under these names. */
function toText(node: XmlNode): string {
  const name = nameOf(node) ?? '';
  if (node.type === 'text') return (node as unknown as { text: string }).text;
  if (name === 't') return (node as XmlElement).text;
  const texts = childrenOf(node).map(toText);
  if (name === 'tr') {
    const cells = childrenOf(node).filter((child) => /^t[cdh]$/.test(nameOf(child) ?? ''));
    return `${cells.map((cell) => toText(cell).trim().replaceAll('\n', ' ')).join('\t')}\n`;
  }
  if (name === 'ul' || name === 'ol') {
    const items = texts.map(
      (text, at) => `${name === 'ol' ? `${at + 1}.` : '-'} ${text.trim().replaceAll('\n', '\n  ')}`,
    );
    return `\n${items.join('\n')}\n`;
  }
  return texts.join('') + (/^(p|br|h\d)$/.test(name) ? '\n' : '');
}

async function loadWordReader(): Promise<DocumentReader> {
  const [{ default: mammoth }, { parseXml }] = await Promise.all([
    import('mammoth'),
    import('@rgrove/parse-xml'),
  ]);
  // Its plain text would lose the rows of tables, and all footnotes.
  const options = { convertImage: mammoth.images.imgElement(async () => ({ src: '' })) };
  return async function* (bytes) {
    // Its build for Node looks for `buffer`, and its build for browsers for `arrayBuffer`.
    const input = { buffer: bytes, arrayBuffer: bytes } as unknown as { arrayBuffer: ArrayBuffer };
    const { value } = await mammoth.convertToHtml(input, options);
    yield toText(parseXml(`<body>${value}</body>`));
  };
}

function cellText(cell: unknown): string {
  if (cell instanceof Date) return cell.toISOString().replace(/(T00:00:00)?\.000Z$/, '');
  return String((cell as string | null) ?? '').replace(/[\t\r\n]+/g, ' ');
}

async function loadExcelReader(): Promise<DocumentReader> {
  const { default: readWorkbook } = await import('read-excel-file/universal');
  return async function* (bytes) {
    for (const { sheet, data } of await readWorkbook(new Blob([bytes]))) {
      const rows = data.map((row) => row.map(cellText).join('\t').trimEnd()).filter(Boolean);
      if (rows.length) yield `[Sheet ${JSON.stringify(sheet)}]\n${rows.join('\n')}`;
    }
  };
}

async function loadPowerPointReader(): Promise<DocumentReader> {
  const { parseXml } = await import('@rgrove/parse-xml');
  return async function* (bytes) {
    const entries = new Map((await listZip(bytes)).map((entry) => [entry.path, entry]));
    const read = async (path: string) =>
      parseXml(await new Response(entries.get(path)?.stream()).text());
    /** The files that one file refers to, each with its id and the kind of the reference. */
    async function linksOf(path: string) {
      const list = path.replace(/[^/]*$/, (name) => `_rels/${name}.rels`);
      const links = entries.has(list) ? findAll(await read(list), 'Relationship') : [];
      return links
        .filter(({ attributes }) => attributes.TargetMode !== 'External')
        .map(({ attributes: { Id: id, Type: type = '', Target: target = '' } }) => ({
          id,
          type,
          path: normalize(target.startsWith('/') ? target : `${parentOf(path)}/${target}`),
        }));
    }
    const textIn = (shapes: XmlElement[]) =>
      shapes
        .map(toText)
        .join('')
        .replace(/\n\s*\n/g, '\n')
        .trim();
    // The other placeholders on a page of notes hold its number, date and header.
    const isNotesText = (shape: XmlElement) =>
      (findAll(shape, 'ph')[0]?.attributes.type ?? 'body') === 'body';

    const main = '/ppt/presentation.xml';
    const links = await linksOf(main);
    // The numbers in the slides' file names do not give their order.
    for (const [index, { attributes }] of findAll(await read(main), 'sldId').entries()) {
      const slide = links.find(({ id }) => id === attributes['r:id'])?.path ?? '';
      const notesPath = (await linksOf(slide)).find(({ type }) =>
        type.endsWith('/notesSlide'),
      )?.path;
      const text = textIn(findAll(await read(slide), 'spTree'));
      const notes = notesPath && textIn(findAll(await read(notesPath), 'sp').filter(isNotesText));
      if (text || notes) yield `[Slide ${index + 1}]\n${text}${notes ? `\nNotes: ${notes}` : ''}`;
    }
  };
}

export async function loadOfficeReader(kind: 'docx' | 'xlsx' | 'pptx'): Promise<DocumentReader> {
  const load = { docx: loadWordReader, xlsx: loadExcelReader, pptx: loadPowerPointReader }[kind];
  const [read] = await Promise.all([load(), loadZipLibrary()]);
  return async function* (bytes) {
    await listZip(bytes);
    yield* read(bytes);
  };
}
