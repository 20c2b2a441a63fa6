'use client';
import { Fragment, useContext } from 'react';
import { isCall, type Call, type StoredMessage, type StoredPart } from '../../../chat/index.js';
import { useLabels } from '../../common/labels.js';
import { FoundContext } from '../../common/marks.js';
import { useDrawing } from '../slots.js';
import type { View } from '../view.js';
import { Fold } from './Fold.js';
import { FilePart, isSource, Sources, stringOf } from './references.js';
import { Text } from './Text.js';
import { ToolCall, Value } from './ToolCall.js';

/** An import keeps what it does not understand in these, so that an export is whole. */
const isLeftOver = ({ type }: StoredPart) => type === 'data-chatgpt' || type === 'data-claude';

/** Adjacent text parts are one text, and adjacent reasoning is one train of thought. */
function partsOf({ content, parts = [] }: StoredMessage): StoredPart[] {
  const joined: StoredPart[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    const gap = part.type === 'text' ? '' : part.type === 'reasoning' ? '\n\n' : undefined;
    if (gap === undefined || last?.type !== part.type) joined.push(part);
    else
      joined[joined.length - 1] = {
        ...last,
        text: stringOf(last.text) + gap + stringOf(part.text),
      };
  }
  // Plain text is the first of the parts, so it stays mounted when a reply gains a tool call.
  if (content && !parts.some(({ type }) => type === 'text'))
    joined.push({ type: 'text', text: content });
  return joined;
}

interface PartProps {
  view: View;
  message: StoredMessage;
  part: StoredPart;
  isStreaming: boolean;
}

function Part({ view, message, part, isStreaming }: PartProps) {
  const labels = useLabels();
  const found = useContext(FoundContext);
  const { type, ...fields } = part;
  const text = stringOf(part.text);
  const prose = (
    <Text text={text} isProse={message.role === 'assistant'} isStreaming={isStreaming} />
  );
  if (type === 'text') return prose;
  // Anthropic's own blocks are kept only so that they can be sent back to it.
  if (type === 'step-start' || type === 'data-anthropic') return null;
  if (type === 'file') return <FilePart part={part} />;
  if (type === 'reasoning') {
    // Some providers send only a signature.
    if (!isStreaming && !text.trim()) return null;
    const opens = isStreaming || (!message.content && !!found?.test(text));
    return (
      <Fold
        summary={<span>{labels.reasoning}</span>}
        opens={opens}
        state={isStreaming ? 'thinking' : undefined}
      >
        {() => prose}
      </Fold>
    );
  }
  if (isCall(part) || type.startsWith('tool-'))
    return <ToolCall view={view} message={message} call={part as Call} />;
  return <Fold summary={type}>{() => <Value value={text || fields} />}</Fold>;
}

/** A message's parts in their order, and then its sources. A message that `leads` has an answer after it. */
export function Parts({
  view,
  message,
  leads,
}: {
  view: View;
  message: StoredMessage;
  leads: boolean;
}) {
  const { renderPart } = useDrawing();
  const parts = partsOf(message);
  const hidesLeftOvers = leads || !!message.$attachments || !parts.every(isLeftOver);
  const growing = message.status === 'streaming' && parts.findLast((part) => !isSource(part));
  const sources: StoredPart[] = [];
  const drawn = parts.map((part, index) => {
    const own = renderPart?.(part, message);
    if (own !== undefined) return <Fragment key={index}>{own}</Fragment>;
    if (isSource(part)) return void sources.push(part);
    if (hidesLeftOvers && isLeftOver(part)) return null;
    return <Part key={index} {...{ view, message, part }} isStreaming={part === growing} />;
  });
  return (
    <>
      {drawn}
      {sources.length > 0 && <Sources parts={sources} />}
    </>
  );
}
