// Writes small documents, with no more in them than their formats require.
import { TextReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js';

/** One page for each text. A page with `''` has only a drawing, as a scan has. */
export function pdfOf(pages, trailer = '') {
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, n) => `${4 + n * 2} 0 R`).join(' ')}] >>`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>',
    ...pages.flatMap((text, n) => {
      const lines = text.split('\n').map((line) => `(${line}) Tj T*`);
      const drawing = text ? `BT /F 9 Tf 11 TL 20 800 Td ${lines.join(' ')} ET` : '9 9 99 99 re f';
      return [
        `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Resources << /Font << /F 3 0 R >> >> /Contents ${5 + n * 2} 0 R >>`,
        `<< /Length ${drawing.length} >>\nstream\n${drawing}\nendstream`,
      ];
    }),
  ];
  let file = '%PDF-1.4\n';
  const offsets = objects.map((object, n) => {
    const { length } = file;
    file += `${n + 1} 0 obj\n${object}\nendobj\n`;
    return `${String(length).padStart(10, '0')} 00000 n \n`;
  });
  const size = objects.length + 1;
  const table = `xref\n0 ${size}\n0000000000 65535 f \n${offsets.join('')}`;
  const end = `trailer\n<< /Size ${size} /Root 1 0 R ${trailer} >>\nstartxref\n${file.length}\n%%EOF`;
  return new TextEncoder().encode(file + table + end);
}

/** The empty password does not match this, so a reader has to ask for one. */
export const PDF_LOCK = `/ID [<${'1'.repeat(32)}> <${'1'.repeat(32)}>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <${'2'.repeat(64)}> /U <${'3'.repeat(64)}> >>`;

export async function zipOf(files) {
  const zip = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false });
  for (const [name, text] of Object.entries(files)) await zip.add(name, new TextReader(text));
  return zip.close();
}

const SCHEMAS = 'http://schemas.openxmlformats.org';
const LINKS = `${SCHEMAS}/officeDocument/2006/relationships`;
const links = (...pairs) =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${pairs
    .map(
      ([type, target], n) =>
        `<Relationship Id="r${n}" Type="${LINKS}/${type}" Target="${target}"/>`,
    )
    .join('')}</Relationships>`;

/** A block is a paragraph's text, or the rows of a table. */
export function wordOf(...blocks) {
  const paragraph = (text) => `<w:p><w:r><w:t>${text}</w:t></w:r></w:p>`;
  const row = (cells) =>
    `<w:tr>${cells.map((cell) => `<w:tc>${paragraph(cell)}</w:tc>`).join('')}</w:tr>`;
  const body = blocks.map((each) =>
    Array.isArray(each) ? `<w:tbl>${each.map(row).join('')}</w:tbl>` : paragraph(each),
  );
  return zipOf({
    '_rels/.rels': links(['officeDocument', 'word/document.xml']),
    'word/document.xml': `<w:document xmlns:w="${SCHEMAS}/wordprocessingml/2006/main"><w:body>${body.join('')}</w:body></w:document>`,
  });
}

export function excelOf(name, rows) {
  const cell = (value, place) =>
    typeof value === 'number'
      ? `<c r="${place}"><v>${value}</v></c>`
      : `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const row = (cells, n) =>
    `<row r="${n + 1}">${cells.map((value, at) => cell(value, 'ABCD'[at] + (n + 1))).join('')}</row>`;
  const space = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
  return zipOf({
    'xl/workbook.xml': `<workbook ${space} xmlns:r="${LINKS}"><sheets><sheet name="${name}" sheetId="1" r:id="r0"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': links(['worksheet', 'worksheets/sheet1.xml']),
    'xl/worksheets/sheet1.xml': `<worksheet ${space}><sheetData>${rows.map(row).join('')}</sheetData></worksheet>`,
  });
}

/** Two slides, whose files are numbered against their order. The first has the notes. */
export function slidesOf(first, second, notes) {
  const spaces = `xmlns:p="${SCHEMAS}/presentationml/2006/main" xmlns:a="${SCHEMAS}/drawingml/2006/main" xmlns:r="${LINKS}"`;
  const slide = (text) =>
    `<p:sld ${spaces}><p:cSld><p:spTree><p:sp><p:nvSpPr><p:nvPr><p:ph type="body"/></p:nvPr></p:nvSpPr><p:txBody><a:p><a:r><a:t>${text}</a:t></a:r></a:p></p:txBody></p:sp></p:spTree></p:cSld></p:sld>`;
  return zipOf({
    'ppt/presentation.xml': `<p:presentation ${spaces}><p:sldIdLst><p:sldId id="256" r:id="r1"/><p:sldId id="257" r:id="r0"/></p:sldIdLst></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': links(
      ['slide', 'slides/slide1.xml'],
      ['slide', 'slides/slide2.xml'],
    ),
    'ppt/slides/slide1.xml': slide(second),
    'ppt/slides/slide2.xml': slide(first),
    'ppt/slides/_rels/slide2.xml.rels': links(['notesSlide', '../notesSlides/notesSlide1.xml']),
    'ppt/notesSlides/notesSlide1.xml': slide(notes),
  });
}
