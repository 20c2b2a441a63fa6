'use client';
import { useState } from 'react';
import type { ConversationSummary } from '../../chat/index.js';
import { useLabels } from '../common/labels.js';
import { useClearedForNewChat } from './useClearedForNewChat.js';
import { useField, type View } from './view.js';

/** A button for each tag of the loaded conversations. It is absent while none has a tag. */
export function TagFilter({ view, items }: { view: View; items: ConversationSummary[] }) {
  const labels = useLabels();
  const chosen = useField(view, 'tag');
  // A filtered list holds few of the tags, so those that were on offer stay while it is filtered.
  const [offered, setOffered] = useState<string[]>([]);
  // A tag that the app has set is the app's to clear.
  useClearedForNewChat(view, chosen !== null && offered.length > 0, () => view.chat.setTag(null));
  const kept = chosen === null ? [] : [chosen, ...offered];
  const tags = [...new Set([...kept, ...items.flatMap(({ tags = [] }) => tags)])].sort((a, b) =>
    a.localeCompare(b),
  );
  if (!tags.length) return null;
  function choose(tag: string) {
    setOffered(tags);
    void view.chat.setTag(tag === chosen ? null : tag);
  }
  return (
    <div className="cubby-tags" role="group" aria-label={labels.filterByTag}>
      {tags.map((tag) => (
        <button
          key={tag}
          type="button"
          className="cubby-button"
          aria-pressed={tag === chosen}
          onClick={() => choose(tag)}
        >
          <bdi>{tag}</bdi>
        </button>
      ))}
    </div>
  );
}
