'use client';
import {
  memo,
  useContext,
  useEffect,
  useMemo,
  useRef,
  useState,
  type ReactNode,
  type RefObject,
} from 'react';
import { checkString } from '../../base/arguments.js';
import { classes, LabelsContext, useLabels, type CommonProps } from '../common/labels.js';
import { FoundContext } from '../common/marks.js';
import { BlockReader } from './BlockReader.js';
import { drawNode } from './drawNodes.js';
import { WholeTextContext } from './footnotes.js';
import type { Node } from './lexer.js';

export interface MarkdownProps extends CommonProps {
  /** CommonMark, with GitHub's tables, task lists, strikethrough and footnotes, TeX maths and Mermaid diagrams. */
  text: string;
  /** More text will follow, so marks that are still open are drawn as if they were closed. */
  isStreaming?: boolean | undefined;
}

/** Blocks stand in groups of groups, so that React and the browser pass over finished ones at once. */
const GROUP_SIZE = 16;

interface GroupProps {
  blocks: Node[];
  start: number;
  /** How many blocks each child holds. */
  step: number;
  /** A block is replaced only together with all that follow it, so this stands for the group. */
  last: Node;
  isGrowing: boolean;
}

function childrenOf(blocks: Node[], from: number, to: number, step: number, isGrowing: boolean) {
  const children: ReactNode[] = [];
  for (let start = from; start < Math.min(to, blocks.length); start += step) {
    const end = Math.min(start + step, blocks.length);
    children.push(
      <Group
        key={start}
        {...{ blocks, start }}
        step={step / GROUP_SIZE}
        last={blocks[end - 1] as Node}
        isGrowing={isGrowing && end === blocks.length}
      />,
    );
  }
  return children;
}

const Group = /* @__PURE__ */ memo(
  function Group({ blocks, start, step, last, isGrowing }: GroupProps): ReactNode {
    const found = useContext(FoundContext);
    if (step < 1) return drawNode(last, found, isGrowing);
    const children = childrenOf(blocks, start, start + step * GROUP_SIZE, step, isGrowing);
    return <div className="cubby-blocks">{children}</div>;
  },
  (a, b) => a.last === b.last && a.isGrowing === b.isGrowing,
);

/**
 * While a long text streams, the browser may skip its finished groups when they are out of
 * sight, and so need not paint them in each frame. Each is given the height that it has, so nothing moves.
 */
function useSkippedGroups(
  root: RefObject<Element | null>,
  selector: string,
  finishedCount: number,
) {
  const skipped = useRef<HTMLElement[]>([]);
  useEffect(() => {
    for (const group of skipped.current.splice(finishedCount)) group.removeAttribute('style');
    const groups = [...(root.current?.querySelectorAll<HTMLElement>(selector) ?? [])];
    for (const group of groups.slice(skipped.current.length, finishedCount)) {
      group.style.containIntrinsicHeight = `auto ${group.getBoundingClientRect().height}px`;
      group.style.contentVisibility = 'auto';
      skipped.current.push(group);
    }
  }, [root, selector, finishedCount]);
}

/** Draws Markdown. HTML in it stays text, and no picture is fetched until the reader asks for it. */
export function Markdown({ text, isStreaming = false, className, style, labels }: MarkdownProps) {
  checkString('text', text);
  const [reader] = useState(() => new BlockReader());
  const blocks = useMemo(() => reader.read(text, isStreaming), [reader, text, isStreaming]);
  // The last two blocks may still change.
  const finished = isStreaming ? Math.max(blocks.length - 2, 0) : 0;
  const root = useRef<HTMLDivElement>(null);
  useSkippedGroups(root, ':scope > * > *', Math.floor(finished / GROUP_SIZE));
  useSkippedGroups(root, ':scope > *', Math.floor(finished / GROUP_SIZE ** 2));
  return (
    <LabelsContext.Provider value={useLabels(labels)}>
      <div ref={root} className={classes('cubby cubby-markdown', className)} style={style}>
        <WholeTextContext.Provider value={isStreaming ? undefined : text}>
          {childrenOf(blocks, 0, blocks.length, GROUP_SIZE ** 2, isStreaming)}
        </WholeTextContext.Provider>
      </div>
    </LabelsContext.Provider>
  );
}
