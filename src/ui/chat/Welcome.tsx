'use client';
import { useLabels } from '../common/labels.js';
import type { View } from './view.js';

/** What a conversation without messages shows. Choosing a suggestion sends it. */
export function Welcome({ view, suggestions }: { view: View; suggestions: readonly string[] }) {
  const labels = useLabels();
  if (!suggestions.length) return <p>{labels.noMessages}</p>;
  return (
    <>
      <p className="cubby-hidden">{labels.noMessages}</p>
      <p className="cubby-welcome">{labels.welcome}</p>
      <div className="cubby-suggestions">
        {suggestions.map((text, index) => (
          <button
            key={index}
            type="button"
            className="cubby-button"
            dir="auto"
            onClick={({ currentTarget }) => {
              currentTarget.closest<HTMLElement>('[role="log"]')?.focus({ preventScroll: true });
              void view.attempt(view.chat.send(text));
            }}
          >
            {text}
          </button>
        ))}
      </div>
    </>
  );
}
