'use client';
import { memo, useContext, useMemo, type ReactNode } from 'react';
import { CopyButton } from '../common/CopyButton.js';
import { classes, useLabels } from '../common/labels.js';
import { FoundContext, withMarks } from '../common/marks.js';
import { onFirstUse } from '../common/onFirstUse.js';

/** Long code is drawn in pieces of about this length, so that only the last changes as it grows. */
const PIECE_LENGTH = 6000;

const useHighlighter = /* @__PURE__ */ onFirstUse(() => import('./highlight.js'));

const Piece = /* @__PURE__ */ memo(function Piece(props: {
  code: string;
  language: string;
  isGrowing: boolean;
}) {
  const { code, language, isGrowing } = props;
  const found = useContext(FoundContext);
  const highlighter = useHighlighter(language !== '');
  // A line is coloured once it is whole. One of minified code would take too long.
  const end = isGrowing ? code.lastIndexOf('\n') + 1 : code.length;
  const lines = code.slice(0, end);
  const drawn = useMemo(
    () =>
      !highlighter || found?.test(lines) || lines.length > PIECE_LENGTH * 2
        ? withMarks(lines, found)
        : highlighter.highlight(lines, language),
    [highlighter, lines, language, found],
  );
  return (
    <span>
      {drawn}
      {code.slice(end)}
    </span>
  );
});

interface CodeBlockProps {
  code: string;
  info: string;
  isGrowing?: boolean;
  className?: string;
  /** More buttons for the bar. */
  tools?: ReactNode;
  /** Shown instead of the code. */
  children?: ReactNode;
}

export function CodeBlock(props: CodeBlockProps) {
  const labels = useLabels();
  const code = props.code.endsWith('\n') ? props.code.slice(0, -1) : props.code;
  const [language = ''] = props.info.split(/\s/);
  const pieces = [];
  for (let start = 0, end; start < code.length; start = end) {
    end = code.indexOf('\n', start + PIECE_LENGTH) + 1 || code.length;
    const isGrowing = !!props.isGrowing && end === code.length;
    pieces.push(<Piece key={start} code={code.slice(start, end)} {...{ language, isGrowing }} />);
  }
  return (
    <div className={classes('cubby-code', props.className)} dir="ltr">
      <div className="cubby-code-bar">
        <span>{language}</span>
        {props.tools}
        <CopyButton label={labels.copyCode} text={code} />
      </div>
      {props.children ?? (
        <pre tabIndex={0}>
          <code className={language ? `language-${language}` : undefined}>{pieces}</code>
        </pre>
      )}
    </div>
  );
}
