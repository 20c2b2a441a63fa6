import type { Fs } from '../../fs/types.js';
import { isMarkup, safeType } from './fileHeaders.js';
import type { FileUrl } from './shareFile.js';

const MAX_DATA_URL_BYTES = 16 << 20;

export const toDataUrl = (blob: Blob) =>
  new Promise<string>((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(reader.error ?? new Error('The file could not be read'));
    reader.readAsDataURL(blob);
  });

/** A `blob:` URL has the app's origin, so markup gets a `data:` URL, which has none. */
export async function objectUrl(fs: Fs, path: string, allowScripts: boolean): Promise<FileUrl> {
  const file = await fs.getFile(path);
  let type = safeType(file.type);
  if (!allowScripts && isMarkup(type)) {
    if (file.size <= MAX_DATA_URL_BYTES) {
      return { url: await toDataUrl(file.slice(0, file.size, type)), revoke() {} };
    }
    type = 'application/octet-stream';
  }
  const url = URL.createObjectURL(type === file.type ? file : file.slice(0, file.size, type));
  return { url, revoke: () => URL.revokeObjectURL(url) };
}
