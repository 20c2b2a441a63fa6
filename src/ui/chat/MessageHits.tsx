'use client';
// Loaded with the first search, as the code that searches is.
import { useMemo } from 'react';
import { watchChat, type SearchHit } from '../../chat/index.js';
import { failureOf, failureText } from '../common/failures.js';
import { Hits, type Searched } from '../common/Hits.js';
import { useLabels } from '../common/labels.js';
import { patternFor } from '../common/marks.js';
import { isMissingChunk } from '../common/missingChunk.js';
import { Snippet } from '../common/Snippet.js';
import type { View } from './view.js';

const messagesIn = (chat: View['chat']): Searched<SearchHit> => ({
  find: (query, limit, signal) => chat.search({ query, limit, signal }),
  watch: (onChange) => watchChat(chat, onChange),
});

const goesOn = ({ message, attachment, snippet, snippetStart }: SearchHit) =>
  !attachment && snippetStart + snippet.length < (message?.content.length ?? 0);

const renderHit = (hit: SearchHit) => (
  <>
    {hit.message && <bdi>{[hit.title, hit.attachment].filter(Boolean).join(' · ')}</bdi>}
    <Snippet hit={{ ...hit, goesOn: goesOn(hit) }} />
  </>
);

interface MessageHitsProps {
  view: View;
  query: string;
  /** What to say if the code that searches cannot be loaded. */
  offlineNote: string;
  onOpen: () => void;
}

/** The messages that match `query`. Choosing one shows it in its place. */
export function MessageHits({ view, query, offlineNote, onOpen }: MessageHitsProps) {
  const labels = useLabels();
  const searched = useMemo(() => messagesIn(view.chat), [view.chat]);

  function explain(error: unknown) {
    const failure = failureOf(error);
    return isMissingChunk(failure.error) ? offlineNote : failureText(failure, labels);
  }

  async function open({ convId, message, snippet, matches }: SearchHit) {
    onOpen();
    const found = patternFor(matches.map(({ start, end }) => snippet.slice(start, end)));
    view.hit.setState(message && matches.length ? { convId, id: message.id, found } : {}, true);
    const { select, jumpTo } = view.chat;
    await select(convId);
    if (message && view.store.getState().activeId === convId) await jumpTo(message.id);
  }

  return (
    <Hits
      {...{ searched, query, explain, renderHit }}
      className="cubby-hits"
      keyOf={({ message, convId }) => `${message?.id}:${convId}`}
      onOpen={(hit) => void open(hit)}
    />
  );
}
