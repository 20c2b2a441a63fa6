'use client';
import { useMemo, useRef, useState } from 'react';
import { checkString } from '../../base/arguments.js';
import { fillCount } from '../common/format.js';
import { classes, fill, useLabels, type CommonProps, type Labels } from '../common/labels.js';
import { diffRows, type Row } from './diffRows.js';

export interface DiffProps extends CommonProps {
  /** The old text. */
  before: string;
  /** The new text. */
  after: string;
  /** The file's name, which stands above the lines. */
  path?: string | undefined;
}

/** More rows wait for a click. */
const FIRST_ROWS = 200;

/** These would reorder or hide the text around them, so that a line read otherwise than it is stored. */
const INVISIBLE = /[\u202a-\u202e\u2066-\u2069\u{e0000}-\u{e007f}]|[^\P{Cc}\t]/gu;
const visible = (text: string) =>
  text.replace(INVISIBLE, (char) => `‹U+${char.codePointAt(0)?.toString(16).toUpperCase()}›`);

function DiffRow({ row, labels }: { row: Row; labels: Labels }) {
  if (row.kind === 'skipped')
    return <li data-kind="skipped">{fillCount(labels.diffSkipped, row.count, labels)}</li>;
  const { kind, number, pieces } = row;
  const Text = ({ same: 'span', added: 'ins', removed: 'del' } as const)[kind];
  return (
    <li data-kind={kind}>
      <small className="cubby-small" aria-hidden>
        {number}
      </small>
      <span aria-hidden>{{ same: '', added: '+', removed: '−' }[kind]}</span>
      <Text dir="auto">
        {kind !== 'same' && (
          <span className="cubby-hidden">
            {kind === 'added' ? labels.diffAdded : labels.diffRemoved}{' '}
          </span>
        )}
        {pieces.map(({ text, isMarked }, index) =>
          isMarked ? <mark key={index}>{visible(text)}</mark> : visible(text),
        )}
      </Text>
    </li>
  );
}

/** How two texts differ, line by line. Long lines wrap, so it needs no sideways scrolling. */
export function Diff({ before, after, path, className, style, labels: overrides }: DiffProps) {
  checkString('before', before);
  checkString('after', after);
  const labels = useLabels(overrides);
  const rows = useMemo(() => diffRows(before, after), [before, after]);
  const [showsAll, setShowsAll] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const name = path === undefined ? labels.diff : fill(labels.diffOf, { name: path });
  function showAll() {
    setShowsAll(true);
    root.current?.focus({ preventScroll: true });
  }
  return (
    <div
      ref={root}
      className={classes('cubby cubby-diff', className)}
      style={style}
      role="group"
      aria-label={name}
      tabIndex={-1}
    >
      {path !== undefined && <bdi className="cubby-diff-path">{visible(path)}</bdi>}
      {!rows.length && <p>{before === after ? labels.diffSame : labels.diffOnlyLineEnds}</p>}
      {rows.length > 0 && (
        <ol>
          {(showsAll ? rows : rows.slice(0, FIRST_ROWS)).map((row, index) => (
            <DiffRow key={index} row={row} labels={labels} />
          ))}
        </ol>
      )}
      {!showsAll && rows.length > FIRST_ROWS && (
        <button type="button" className="cubby-button" onClick={showAll}>
          {fillCount(labels.diffShowAll, rows.length, labels)}
        </button>
      )}
    </div>
  );
}
