import { preparePicture } from '../models/attachments/pictures.js';
import type { GivenFile } from '../models/attachments/types.js';
import { noteOfFile } from '../models/history/files.js';
import { PicturedResult } from '../models/tools/types.js';

const MAX_PICTURES = 4;

/** A tool's result with its pictures, scaled as attachments are. Any that cannot be given is named. */
export async function withPictures(text: string, files: GivenFile[]): Promise<PicturedResult> {
  const lines = text ? [text] : [];
  const pictures: PicturedResult['pictures'] = [];
  for (const [index, file] of files.entries()) {
    const picture =
      index < MAX_PICTURES ? await preparePicture(file) : ({ problem: 'too-large' } as const);
    if ('problem' in picture) lines.push(noteOfFile(file.name, picture.problem));
    else pictures.push(picture);
  }
  return new PicturedResult(lines.join('\n') || 'The result is a picture.', pictures);
}
