'use client';
import { useContext, useState } from 'react';
import { useLabels } from '../../common/labels.js';
import { FoundContext, withMarks } from '../../common/marks.js';
import { useDrawing } from '../slots.js';

/** Laying out more than this at once would stall the page. */
const MAX_SHOWN_LENGTH = 30_000;

interface TextProps {
  text: string;
  /** A model wrote it, so it is Markdown if the list has that on. */
  isProse?: boolean;
  isStreaming?: boolean;
}

export function Text({ text, isProse = false, isStreaming = false }: TextProps) {
  const labels = useLabels();
  const { parser } = useDrawing();
  const found = useContext(FoundContext);
  // Decided once, so that a reply is not folded up under the reader as it grows.
  const [isCut, setIsCut] = useState(text.length > MAX_SHOWN_LENGTH);
  if (isCut && found && text.search(found) > MAX_SHOWN_LENGTH - 200) setIsCut(false);
  const hides = isCut && text.length > MAX_SHOWN_LENGTH;
  const shown = hides
    ? `${text.slice(0, MAX_SHOWN_LENGTH).replace(/[\ud800-\udbff]$/, '')}… `
    : text;
  const Markdown = isProse && parser?.Markdown;
  return (
    <div className="cubby-text" dir={Markdown ? undefined : 'auto'}>
      {Markdown ? (
        <Markdown text={shown} isStreaming={isStreaming || hides} />
      ) : (
        withMarks(shown, found)
      )}
      {hides && (
        <button type="button" className="cubby-button" onClick={() => setIsCut(false)}>
          {labels.showAll}
        </button>
      )}
    </div>
  );
}
