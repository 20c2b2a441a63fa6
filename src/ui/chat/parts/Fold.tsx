'use client';
import { useState, type ReactNode } from 'react';
import { Icon } from '../../common/Icon.js';

interface FoldProps {
  summary: ReactNode;
  /** Whether it is open, until the reader decides. */
  opens?: boolean;
  state?: string | undefined;
  /** Called only while it is open. */
  children: () => ReactNode;
}

/** A part that shows one line until it is opened. */
export function Fold({ summary, opens = false, state, children }: FoldProps) {
  const [choice, setChoice] = useState<boolean>();
  const isOpen = choice ?? opens;
  return (
    <details
      className="cubby-part"
      data-state={state}
      open={isOpen}
      onToggle={({ currentTarget: { open } }) => open !== isOpen && setChoice(open)}
    >
      <summary>
        <Icon name="next" />
        {summary}
      </summary>
      {isOpen && <div className="cubby-part-body">{children()}</div>}
    </details>
  );
}
