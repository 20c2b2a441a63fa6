// Tokens become React elements and never a string of HTML, so nothing in them can run.
import type { Tokens } from 'marked';
import { createElement, Fragment, memo, type ReactNode } from 'react';
import { Link, Picture } from '../common/links.js';
import { withMarks } from '../common/marks.js';
import { CodeBlock } from './CodeBlock.js';
import { Diagram } from './Diagram.js';
import { decodeEntities } from './entities.js';
import { Footnote, FootnoteMark } from './footnotes.js';
import { Formula } from './Formula.js';
import type { Node } from './lexer.js';
import { numbersOf } from './listNumbers.js';
import { textOf } from './plainText.js';

/** Quotes and lists that are nested deeper than this are shown as their source. */
const MAX_DEPTH = 40;

/** A table's rows stand in groups, so that React and the browser pass over finished ones at once. */
const ROWS_IN_GROUP = 32;

const drawAll = (nodes: unknown[] = [], found: RegExp | undefined, depth: number) =>
  (nodes as Node[]).map((each, key) => (
    <Fragment key={key}>{drawNode(each, found, false, depth + 1)}</Fragment>
  ));

interface RowsProps {
  rows: Tokens.TableCell[][];
  found: RegExp | undefined;
  depth: number;
}

const Rows = /* @__PURE__ */ memo(
  function Rows({ rows, found, depth }: RowsProps) {
    return rows.map((cells, key) => (
      <tr key={key}>
        {cells.map(({ header, align, tokens }, key) =>
          createElement(
            header ? 'th' : 'td',
            { key, style: { textAlign: align } },
            drawAll(tokens, found, depth),
          ),
        )}
      </tr>
    ));
  },
  // A row is replaced only together with all that follow it.
  (a, b) => a.rows.at(-1) === b.rows.at(-1) && a.found === b.found,
);

function drawList(list: Tokens.List, found: RegExp | undefined, depth: number) {
  const dir = depth ? undefined : 'auto';
  const numbers = list.ordered ? numbersOf(list) : [];
  const items = list.items.map(({ task, tokens }, index) => (
    <li key={index} value={numbers[index]} data-task={task || undefined}>
      {drawAll(tokens, found, depth + 1)}
    </li>
  ));
  if (!list.ordered) return <ul dir={dir}>{items}</ul>;
  // A number hangs in the list's padding, which by itself has room for two digits.
  const digits = `${numbers.reduce((a, b) => Math.max(a, b))}`.length;
  const style = digits > 2 ? { paddingInlineStart: `${digits + 1.5}ch` } : undefined;
  return (
    <ol dir={dir} start={numbers[0] === 1 ? undefined : numbers[0]} style={style}>
      {items}
    </ol>
  );
}

export function drawNode(node: Node, found?: RegExp, isGrowing = false, depth = 0): ReactNode {
  if (depth > MAX_DEPTH) return node.raw;
  const all = (nodes?: unknown[]) => drawAll(nodes, found, depth);
  const dir = depth ? undefined : 'auto';
  switch (node.type) {
    case 'text':
      return node.tokens ? all(node.tokens) : withMarks(decodeEntities(node.text), found);
    case 'escape':
      return node.text;
    case 'paragraph':
      return <p dir={dir}>{all(node.tokens)}</p>;
    case 'heading':
      return node.tokens.length ? createElement(`h${node.depth}`, { dir }, all(node.tokens)) : null;
    case 'strong':
    case 'em':
    case 'del':
    case 'blockquote':
      return createElement(node.type, { dir }, all(node.tokens));
    case 'br':
    case 'hr':
      return createElement(node.type);
    case 'codespan':
      return <code>{withMarks(node.text, found)}</code>;
    case 'code': {
      const info = decodeEntities(node.lang ?? '');
      if (!/^mermaid(\s|$)/i.test(info))
        return <CodeBlock code={node.text} {...{ info, isGrowing }} />;
      return <Diagram code={node.text} isWhole={/\n\s*(`{3,}|~{3,})\s*$/.test(node.raw)} />;
    }
    case 'footnote':
      return <Footnote name={node.name}>{all(node.tokens)}</Footnote>;
    case 'footnoteMark':
      return <FootnoteMark name={node.name} raw={node.raw} />;
    case 'math':
      return node.isOpen ? null : <Formula tex={node.text} isDisplay={node.isDisplay} />;
    case 'list':
      return drawList(node, found, depth);
    case 'checkbox':
      return (
        <input
          type="checkbox"
          checked={node.checked}
          aria-label={node.checked ? '☑' : '☐'}
          disabled
        />
      );
    case 'table':
      return (
        <div className="cubby-table" dir={dir} tabIndex={0}>
          <table>
            <thead>
              <Rows rows={[node.header]} {...{ found, depth }} />
            </thead>
            {Array.from({ length: Math.ceil(node.rows.length / ROWS_IN_GROUP) }, (_, key) => (
              <tbody key={key}>
                <Rows
                  rows={node.rows.slice(key * ROWS_IN_GROUP, (key + 1) * ROWS_IN_GROUP)}
                  {...{ found, depth }}
                />
              </tbody>
            ))}
          </table>
        </div>
      );
    case 'link':
    case 'image': {
      // An address that stands by itself is taken letter for letter.
      const isBare = !/^!?\[/.test(node.raw);
      const url = isBare ? node.href : decodeEntities(node.href);
      const title = node.title ? decodeEntities(node.title) : undefined;
      if (node.type === 'image')
        return <Picture key={url} url={url} alt={textOf(node)} title={title} />;
      return (
        <Link url={url} title={title}>
          {isBare ? withMarks(node.text, found) : all(node.tokens)}
        </Link>
      );
    }
    default:
      return null;
  }
}
