import { Fragment } from 'react';

interface Excerpt {
  snippet: string;
  snippetStart?: number;
  matches: { start: number; end: number }[];
}

/** The text of a search hit, with its matches marked. */
export function Snippet({ hit: { snippet, snippetStart = 0, matches } }: { hit: Excerpt }) {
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
    </span>
  );
}
