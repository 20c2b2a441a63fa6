'use client';
// What stands above the first loaded message and below the last, where the list cannot simply go on.
import { useStore } from 'zustand';
import { reasonText } from '../common/failures.js';
import { useLabels } from '../common/labels.js';
import { useField, type View } from './view.js';

const button = (label: string, act: () => Promise<void>) => (
  <button type="button" className="cubby-button" onClick={() => void act()}>
    {label}
  </button>
);

/** Says that `fetchOlder` is at work or has failed, or that there is a gap which nothing can fill. */
export function OlderStatus({ view }: { view: View }) {
  const labels = useLabels();
  const error = useField(view, 'olderError');
  const isFetching = useField(view, 'filling') === 'fetching';
  const canFetch = useField(view, 'canFetchOlder');
  const acrossGap = useStore(view.store, ({ page }) => page?.olderAcrossGap);
  if (error === null && !isFetching && (canFetch || !acrossGap)) return null;
  const note = isFetching ? labels.loading : labels.gap;
  return (
    <div
      className="cubby-note cubby-older"
      role={error === null ? 'status' : 'alert'}
      data-no-anchor
    >
      <span dir="auto">
        {error === null ? note : `${labels.olderFailed} ${reasonText(error, labels)}`}
      </span>
      {error !== null && button(labels.retry, view.chat.loadOlder)}
      {acrossGap && !isFetching && button(labels.showEarlier, () => view.chat.jumpTo(acrossGap))}
    </div>
  );
}

/** Says that a gap follows the last message. It is filled from its newer side. */
export function NewerGap({ view }: { view: View }) {
  const labels = useLabels();
  if (!useStore(view.store, ({ page }) => page?.newerAcrossGap)) return null;
  return (
    <div className="cubby-note cubby-older cubby-gap" data-no-anchor>
      <span>{labels.gap}</span>
      {button(labels.showLater, view.chat.loadNewer)}
    </div>
  );
}
