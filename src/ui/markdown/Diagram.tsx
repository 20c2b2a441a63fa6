'use client';
import { onFirstUse } from '../common/onFirstUse.js';
import { CodeBlock } from './CodeBlock.js';

const useDrawnDiagram = /* @__PURE__ */ onFirstUse(() => import('./DrawnDiagram.js'));

/**
 * A Mermaid diagram, or its code while that is not whole or not valid. Both have one fixed height,
 * so nothing moves when the diagram appears.
 */
export function Diagram({ code, isWhole }: { code: string; isWhole: boolean }) {
  const Block = useDrawnDiagram(isWhole)?.DrawnDiagram ?? CodeBlock;
  return <Block code={code} info="mermaid" className="cubby-diagram" />;
}
