import { BlockReader } from './BlockReader.js';
import { decodeEntities } from './entities.js';
import type { Node } from './lexer.js';
import { numbersOf } from './listNumbers.js';

export function textOf(node: Node): string {
  const join = (nodes: unknown[], gap: string) => (nodes as Node[]).map(textOf).join(gap);
  if (node.type === 'list' && node.ordered)
    return numbersOf(node)
      .map((number, at) => `${number}. ${textOf(node.items[at] as Node)}`)
      .join(' ');
  if (node.type === 'footnoteMark') return '';
  if (node.type === 'list') return join(node.items, ' ');
  if (node.type === 'table') return join([node.header, ...node.rows].flat(), ' ');
  if (node.type === 'list_item' || node.type === 'blockquote' || node.type === 'footnote')
    return join(node.tokens, ' ');
  if ('tokens' in node && node.tokens) return join(node.tokens, '');
  if (node.type === 'text') return decodeEntities(node.text);
  return 'text' in node ? node.text : ' ';
}

/** The words of some Markdown on one line, without its marks. A text that `isCut` may end anywhere. */
export const plainText = (text: string, isCut: boolean): string =>
  new BlockReader().read(text, isCut).map(textOf).join(' ').replace(/\s+/g, ' ').trim();
