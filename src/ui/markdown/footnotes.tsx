'use client';
// A note stays where it was written and keeps its name, so nothing moves as later text arrives.
// Marks and notes find each other without ids, which would clash between messages, and without
// links, which would change the app's address.
import { createContext, useContext, type MouseEvent, type ReactNode } from 'react';
import { fill, useLabels } from '../common/labels.js';

/** The text that is drawn, or `undefined` while more of it may come. */
export const WholeTextContext = /* @__PURE__ */ createContext<string | undefined>(undefined);

/** Focuses the first element of the same text that matches `selector` and has the button's name. */
function goTo(selector: string, { currentTarget: from }: MouseEvent<HTMLButtonElement>) {
  const all = from.closest('.cubby-markdown')?.querySelectorAll<HTMLButtonElement>(selector) ?? [];
  [...all].find(({ value }) => value.toLowerCase() === from.value.toLowerCase())?.focus();
}

export function FootnoteMark({ name, raw }: { name: string; raw: string }) {
  const labels = useLabels();
  const whole = useContext(WholeTextContext);
  // Without a note it is something else, such as the pattern `[^a-z]`.
  if (whole?.toLowerCase().includes(`${raw.toLowerCase()}:`) === false) return raw;
  return (
    <button
      type="button"
      className="cubby-footnote-mark"
      value={name}
      aria-label={fill(labels.footnote, { name })}
      onClick={(event) => goTo('.cubby-footnote-name', event)}
    >
      {name}
    </button>
  );
}

export function Footnote({ name, children }: { name: string; children: ReactNode }) {
  const labels = useLabels();
  return (
    <div className="cubby-footnote" role="note" dir="auto">
      <button
        type="button"
        className="cubby-footnote-name"
        value={name}
        aria-label={fill(labels.backFromFootnote, { name })}
        onClick={(event) => goTo('.cubby-footnote-mark', event)}
      >
        {name}
      </button>
      <div>{children}</div>
    </div>
  );
}
