import { readFileSync } from 'node:fs';

/** The first block of code in this language on a page of the docs. */
export const firstBlock = (page, language) =>
  new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'ms').exec(readFileSync(page, 'utf8'))[1];
