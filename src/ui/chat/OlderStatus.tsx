'use client';
import { useLabels } from '../common/labels.js';
import { useField, type View } from './view.js';

/** Stands above the first message while `fetchOlder` is at work, or after it has failed. */
export function OlderStatus({ view }: { view: View }) {
  const labels = useLabels();
  const error = useField(view, 'olderError');
  const isFetching = useField(view, 'filling') === 'fetching';
  if (error === null && !isFetching) return null;
  return (
    <div
      className="cubby-note cubby-older"
      role={error === null ? 'status' : 'alert'}
      data-no-anchor
    >
      <span dir="auto">{error === null ? labels.loading : `${labels.olderFailed} ${error}`}</span>
      {error !== null && (
        <button
          type="button"
          className="cubby-button"
          onClick={() => void view.store.getState().loadOlder()}
        >
          {labels.retry}
        </button>
      )}
    </div>
  );
}
