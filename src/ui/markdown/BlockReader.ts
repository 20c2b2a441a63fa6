import type { Links } from 'marked';
import { lex, type Node } from './lexer.js';
import { closeBlock, withoutBareMarks } from './unfinished.js';

/** Within this many characters, a block may still turn out to continue the one before it. */
const UNDECIDED_LENGTH = 12;
/** A paragraph or list that grows past this is read in pieces until the text is whole. */
const MAX_OPEN_LENGTH = 8000;

/** From this length on, the rows of a growing table are remembered too. */
const LONG_TABLE_LINES = 16;

const noLinks = () => Object.create(null) as Links;

/** Where a long block can be cut so that both pieces look as they did together, or 0. */
function cutOf(node: Node, source: string): number {
  if (node.type === 'list') return Math.max(source.lastIndexOf(`\n${node.items.at(-1)?.raw}`), 0);
  if (node.type !== 'paragraph') return 0;
  const head = source.slice(0, -UNDECIDED_LENGTH);
  return head.lastIndexOf('\n') + 1 || head.lastIndexOf(' ') + 1;
}

/**
 * Reads a text that grows. Finished blocks are remembered and keep their identity, so each call
 * costs only as much as the last block.
 */
export class BlockReader {
  private finished: Node[] = [];
  /** The text that `finished` stands for. */
  private head = '';
  private links = noLinks();
  private wasCut = false;
  /** A long fence that is not closed, and the text up to its last whole line. */
  private fence: { node: Node & { type: 'code' }; text: string } | undefined;
  /** A long table that has not ended, its first two lines, and the text up to its last whole row. */
  private table: { node: Node & { type: 'table' }; heading: string; text: string } | undefined;

  read(given: string, isStreaming: boolean): Node[] {
    const text = given.includes('\r') ? given.replace(/\r\n?/g, '\n') : given;
    const startsWith = (start: string) => text.slice(0, start.length) === start;
    // A link may be defined after the block that uses it.
    const isStale = !isStreaming && (this.wasCut || Object.keys(this.links).length > 0);
    if (isStale || !startsWith(this.head)) Object.assign(this, new BlockReader());

    if (isStreaming && this.fence && startsWith(this.fence.text)) {
      const { node } = this.fence;
      const added = withoutBareMarks(text.slice(this.fence.text.length));
      if (!/```|~~~/.test(added)) {
        const lines = added.slice(0, added.lastIndexOf('\n') + 1);
        const whole = { ...node, text: node.text + lines };
        this.fence = { node: whole, text: text.slice(0, this.fence.text.length + lines.length) };
        return [...this.finished, { ...node, text: node.text + added }];
      }
    }
    this.fence = undefined;
    const withTable = this.table && startsWith(this.table.text) && this.readRows(text, isStreaming);
    if (withTable) return withTable;
    this.table = undefined;

    const rest = text.slice(this.head.length);
    const tail = isStreaming ? withoutBareMarks(rest) : rest;
    const links = Object.assign(noLinks(), this.links);
    const { blocks, lexInline } = lex(tail, links, isStreaming);
    const nodes = blocks.map(({ node }) => node);
    const all = this.finished.concat(nodes);
    const last = blocks.at(-1);
    if (!isStreaming) return this.head && Object.keys(links).length ? this.readAfresh(text) : all;
    if (!last) return all;

    const source = tail.slice(last.start);
    const isDecided = source.length > UNDECIDED_LENGTH && tail.endsWith('\n\n', last.start);
    const count = Math.max(
      blocks.length - (isDecided || source.length > MAX_OPEN_LENGTH ? 1 : 2),
      0,
    );
    let end = count ? (blocks[count]?.start ?? 0) : 0;
    this.finished.push(...nodes.slice(0, count));
    // A definition in the open blocks may be only half there.
    if (end && Object.keys(links).length) lex(tail.slice(0, end), this.links, false);

    const cut = source.length > MAX_OPEN_LENGTH ? cutOf(last.node, source) : 0;
    if (cut) {
      for (const { node } of lex(source.slice(0, cut), links, false).blocks)
        this.finished.push(node);
      end = last.start + cut;
      this.wasCut = true;
    }
    this.head = text.slice(0, this.head.length + end);
    if (cut) return this.read(text, true);

    if (source.length > MAX_OPEN_LENGTH && last.node.type === 'code')
      this.noteFence(last.node, text);
    if (last.node.type === 'table' && count === blocks.length - 1)
      this.noteTable(last.node, source);
    if (!tail.endsWith('\n\n')) closeBlock(last.node, lexInline);
    return all;
  }

  private readAfresh(text: string): Node[] {
    Object.assign(this, new BlockReader());
    return this.read(text, false);
  }

  private noteTable(node: Node & { type: 'table' }, source: string) {
    const lines = source.split('\n').slice(0, -1);
    if (lines.length < LONG_TABLE_LINES || lines.some((line) => !line.trim())) return;
    const textOf = (count: number) => `${lines.slice(0, count).join('\n')}\n`;
    // The last whole line is read again, since its open marks may have been closed for the screen.
    const rows = node.rows.slice(0, lines.length - 3);
    this.table = { node: { ...node, rows }, heading: textOf(2), text: this.head + textOf(-1) };
  }

  /** Reads only the table's new rows. It gives `undefined` if what follows is more than rows. */
  private readRows(text: string, isStreaming: boolean): Node[] | undefined {
    const { node, heading, text: known } = this.table as NonNullable<typeof this.table>;
    const rest = text.slice(known.length);
    const blankLine = rest.search(/\n[ \t]*\n/);
    const end = isStreaming || blankLine >= 0 ? blankLine : rest.length;
    const added = end < 0 ? withoutBareMarks(rest) : rest.slice(0, end);
    const { blocks, lexInline } = lex(
      heading + added,
      Object.assign(noLinks(), this.links),
      isStreaming,
    );
    const more = blocks[0]?.node;
    if (blocks.length > 1 || more?.type !== 'table') return undefined;
    const whole = { ...node, rows: node.rows.concat(more.rows) };
    if (end >= 0) {
      this.finished.push(whole);
      Object.assign(this, { head: known + added, table: undefined });
      return this.read(text, isStreaming);
    }
    const settled = added.split('\n').slice(0, -2);
    const rows = whole.rows.slice(0, node.rows.length + settled.length);
    const length = settled.reduce((sum, line) => sum + line.length + 1, known.length);
    this.table = { node: { ...node, rows }, heading, text: text.slice(0, length) };
    closeBlock(more, lexInline);
    return [...this.finished, whole];
  }

  private noteFence(node: Node & { type: 'code' }, whole: string) {
    const text = whole.slice(0, whole.lastIndexOf('\n') + 1);
    const code = text.slice(text.indexOf('\n', this.head.length) + 1);
    if (/^(```|~~~)/.test(node.raw) && !/^ {0,3}(```|~~~)/m.test(code))
      this.fence = { node: { ...node, text: code }, text };
  }
}
