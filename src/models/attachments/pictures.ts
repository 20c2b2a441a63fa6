// Makes the copy of a picture that goes in a request. The stored file is never changed.
import type { FileProblem } from '../message/types.js';
import { toDataUrl } from '../../base/dataUrls.js';
import type { GivenFile } from './types.js';

/** Providers scale a larger picture down themselves, after it has been uploaded. */
const MAX_SIDE_PX = 1568;
/** As base64, this is under 1 MB. */
const MAX_SENT_BYTES = 700_000;
const MAX_READ_BYTES = 64 << 20;
/** Where there is no canvas, a picture goes as it is. Anthropic takes 5 MB of base64. */
const MAX_UNSCALED_BYTES = 3_700_000;

export type SentPicture = { mediaType: string; url: string } | { problem: FileProblem };

/** An SVG is text, and is sent as that. */
export const isPicture = ({ name, type }: GivenFile): boolean =>
  /^image\/(?!svg)/.test(type) || /\.hei[cf]$/i.test(name);

export const isCommonPicture = (type: string): boolean => /^image\/(png|jpeg|gif|webp)$/.test(type);

/** A PNG stays one if it is small enough, since JPEG blurs the text in a screenshot. */
async function shrink(bitmap: ImageBitmap, prefersPng: boolean): Promise<Blob> {
  let scale = Math.min(MAX_SIDE_PX / Math.max(bitmap.width, bitmap.height), 1);
  for (let triesPng = prefersPng; ; triesPng = false) {
    const sideOf = (px: number) => Math.max(Math.round(px * scale), 1);
    const canvas = new OffscreenCanvas(sideOf(bitmap.width), sideOf(bitmap.height));
    const pen = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
    // JPEG would make transparent parts black.
    pen.fillStyle = 'white';
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.imageSmoothingQuality = 'high';
    pen.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
    const type = triesPng ? 'image/png' : 'image/jpeg';
    const blob = await canvas.convertToBlob({ type, quality: 0.85 });
    if (blob.size <= MAX_SENT_BYTES) return blob;
    if (!triesPng) scale *= 0.8;
  }
}

/** Drawing the picture again also turns it upright, and leaves out where a photo was taken. */
export async function preparePicture(file: GivenFile): Promise<SentPicture> {
  const { type, size } = file;
  const canDraw = typeof createImageBitmap === 'function' && typeof OffscreenCanvas === 'function';
  if (size > (canDraw ? MAX_READ_BYTES : MAX_UNSCALED_BYTES)) return { problem: 'too-large' };
  const bytes = await file.read();
  if (!bytes) return { problem: 'unavailable' };
  if (!canDraw)
    return isCommonPicture(type)
      ? { mediaType: type, url: toDataUrl(type, bytes) }
      : { problem: 'unknown-format' };
  const bitmap = await createImageBitmap(new Blob([bytes], { type })).catch(() => undefined);
  if (!bitmap) return { problem: isCommonPicture(type) ? 'damaged' : 'unknown-format' };
  try {
    const blob = await shrink(bitmap, type === 'image/png' || type === 'image/gif');
    const url = toDataUrl(blob.type, new Uint8Array(await blob.arrayBuffer()));
    return { mediaType: blob.type, url };
  } finally {
    bitmap.close();
  }
}
