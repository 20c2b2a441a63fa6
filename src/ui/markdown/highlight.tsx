// Loaded when the first code is shown.
import type { RootContent } from 'hast';
import { common, createLowlight } from 'lowlight';
import type { ReactNode } from 'react';

const lowlight = createLowlight(common);

function draw(node: RootContent, key: number): ReactNode {
  if (node.type !== 'element') return node.type === 'text' ? node.value : null;
  return (
    <span key={key} className={(node.properties.className as string[]).join(' ')}>
      {node.children.map(draw)}
    </span>
  );
}

export const highlight = (code: string, language: string): ReactNode =>
  lowlight.registered(language) ? lowlight.highlight(language, code).children.map(draw) : code;
