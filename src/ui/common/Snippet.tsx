import { Fragment } from 'react';

interface Excerpt {
  snippet: string;
  snippetStart?: number;
  /** The text goes on after the snippet. */
  goesOn?: boolean;
  matches: { start: number; end: number }[];
}

/** The text of a search hit, with its matches marked. */
export function Snippet({ hit }: { hit: Excerpt }) {
  const { snippet, snippetStart = 0, goesOn, matches } = hit;
  return (
    <span className="cubby-snippet" dir="auto">
      {snippetStart > 0 && '…'}
      {matches.map(({ start, end }, index) => (
        <Fragment key={start}>
          {snippet.slice(matches[index - 1]?.end ?? 0, start)}
          <mark>{snippet.slice(start, end)}</mark>
        </Fragment>
      ))}
      {snippet.slice(matches.at(-1)?.end)}
      {goesOn && '…'}
    </span>
  );
}
