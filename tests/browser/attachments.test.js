import { createChat, createChatStore, memoryFs } from 'cubbyfs/core';
import { toOpenAiMessages } from 'cubbyfs/models';
import { expect, onTestFinished, test } from 'vitest';
import { excelOf, pdfOf, slidesOf, wordOf } from '../support/documents.js';

/** What a request holds for an attached file, and the file as it is stored afterwards. */
async function sentFor(file, options) {
  const fs = memoryFs();
  let sent;
  const respond = async (context) => (([sent] = await toOpenAiMessages(context, options)), 'Yes');
  const store = createChatStore(createChat({ fs }), { convId: 'c', respond });
  onTestFinished(store.dispose);
  const { $attachments } = await store.getState().send({ content: 'Look', $attachments: [file] });
  await expect.poll(() => sent, { timeout: 60_000 }).toBeDefined();
  expect((await fs.stat($attachments[0].path)).size).toBe(file.size);
  return sent.content[0].image_url?.url ?? sent.content;
}

/** Noise, which no format can compress, with a red corner at the top left. */
async function picture(width, height, type) {
  const [canvas, tile] = [new OffscreenCanvas(width, height), new OffscreenCanvas(128, 128)];
  const noise = crypto.getRandomValues(new Uint8ClampedArray(128 * 128 * 4));
  tile.getContext('2d').putImageData(new ImageData(noise, 128), 0, 0);
  const pen = canvas.getContext('2d');
  pen.scale(3, 3);
  pen.fillStyle = pen.createPattern(tile, 'repeat');
  pen.fillRect(0, 0, width, height);
  pen.fillStyle = 'red';
  pen.fillRect(0, 0, 50, 50);
  return canvas.convertToBlob({ type });
}

/** An Exif segment that says "turn a quarter to the right", as a phone that is held upright writes. */
const TURNED = new Uint8Array([
  ...[0xff, 0xe1, 0, 34, ...new TextEncoder().encode('Exif\0\0MM'), 0, 42, 0, 0, 0, 8],
  ...[0, 1, 0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, 6, 0, 0, 0, 0, 0, 0],
]);

const bitmapAt = async (url) => createImageBitmap(await (await fetch(url)).blob());

test('a photo of 12 megapixels goes upright, in under 1 MB', async () => {
  const jpeg = await picture(4000, 3000, 'image/jpeg');
  const url = await sentFor(
    new File([jpeg.slice(0, 2), TURNED, jpeg.slice(2)], 'a.jpg', { type: 'image/jpeg' }),
  );
  const bitmap = await bitmapAt(url);
  expect([
    url.length < 1e6,
    bitmap.height <= 1568,
    Math.round((bitmap.height / bitmap.width) * 3),
  ]).toEqual([true, true, 4]);
  const pen = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');
  pen.drawImage(bitmap, 0, 0);
  const [red, green] = pen.getImageData(bitmap.width - 9, 9, 1, 1).data;
  expect([red > 220, green < 40]).toEqual([true, true]);
});

test('a PNG that is over 8,000 px wide is scaled, and a small one keeps its size', async () => {
  const pngOf = async (width, height) =>
    new File([await picture(width, height, 'image/png')], 'a.png', { type: 'image/png' });
  const [large, small] = [
    await sentFor(await pngOf(8400, 900)),
    await sentFor(await pngOf(200, 100)),
  ];
  expect([large.length < 1e6, (await bitmapAt(large)).width]).toEqual([true, 1568]);
  expect([small.slice(0, 14), (await bitmapAt(small)).width]).toEqual(['data:image/png', 200]);
});

test('a damaged picture is named to the model', async () => {
  expect(await sentFor(new File(['no'], 'a.png', { type: 'image/png' }))).toMatch(
    /"a.png".*damaged/,
  );
});

test('each kind of document is read in this engine', async () => {
  const read = async (bytes, name) => sentFor(new File([await bytes], name), { accepts: [] });
  expect(await read(pdfOf(['In a PDF']), 'a.pdf')).toContain('In a PDF');
  expect(await read(wordOf('In Word'), 'a.docx')).toContain('In Word');
  expect(await read(excelOf('A', [['In Excel']]), 'a.xlsx')).toContain('In Excel');
  expect(await read(slidesOf('In PowerPoint', '', ''), 'a.pptx')).toContain('In PowerPoint');
});
