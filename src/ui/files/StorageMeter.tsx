'use client';
import { useState, useSyncExternalStore } from 'react';
import { useStorageEstimate } from '../../react/files/useStorageEstimate.js';
import { formatSize } from '../common/format.js';
import { classes, fill, type CommonProps } from '../common/labels.js';
import { useFileLabels } from './useFileLabels.js';

export type StorageMeterProps = CommonProps;

const subscribeToNothing = () => () => {};

/** How much of the origin's quota is used, with a button that asks the browser to keep the data. */
export function StorageMeter({ className, style, labels: overrides }: StorageMeterProps) {
  const labels = useFileLabels(overrides);
  const { usage, quota, persisted, persist } = useStorageEstimate();
  const [wasRefused, setWasRefused] = useState(false);
  const canEstimate = useSyncExternalStore(
    subscribeToNothing,
    () => typeof navigator.storage?.estimate === 'function',
    () => true,
  );
  const note = persisted ? labels.persisted : wasRefused ? labels.persistRefused : '';

  return (
    <div className={classes('cubby cubby-meter', className)} style={style}>
      {usage === null || !quota ? (
        <span>{canEstimate ? labels.loading : labels.storageUnknown}</span>
      ) : (
        <>
          <meter aria-label={labels.storage} value={usage} max={quota} high={quota * 0.8} />
          <span dir="auto">
            {fill(labels.storageUsed, {
              usage: formatSize(usage, labels),
              quota: formatSize(quota, labels),
            })}
          </span>
        </>
      )}
      {persisted === false && (
        <button
          type="button"
          className="cubby-button"
          onClick={() => void persist().then((isGranted) => setWasRefused(!isGranted))}
        >
          {labels.persist}
        </button>
      )}
      <span role="status">{note}</span>
    </div>
  );
}
