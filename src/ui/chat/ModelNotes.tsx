'use client';
// Tells the reader what the model was not given: a file, or the conversation's start.
import type { FileProblem, StoredMessage } from '../../chat/index.js';
import { fill, useLabels, type Labels } from '../common/labels.js';
import { Fold } from './parts/Fold.js';
import { Text } from './parts/Text.js';

const LABELS: Record<FileProblem, keyof Labels> = {
  'no-pictures': 'unseenPicture',
  'unknown-format': 'unseenFormat',
  'unknown-encoding': 'unseenEncoding',
  scanned: 'unseenScan',
  encrypted: 'unseenEncrypted',
  damaged: 'unseenDamaged',
  'too-large': 'unseenTooLarge',
  unavailable: 'unseenUnavailable',
};

export function UnseenFiles({ message: { $unseen } }: { message: StoredMessage }) {
  const labels = useLabels();
  if (!Array.isArray($unseen)) return null;
  return $unseen.map((file, index) => (
    <div key={index} className="cubby-note" dir="auto">
      {fill(labels[LABELS[file?.problem]] ?? labels.unseenUnavailable, {
        name: String(file?.name),
      })}
    </div>
  ));
}

/** The line after the last message that a summary covers. It opens the summary. */
export function SummaryLine({ summary }: { summary: string }) {
  const labels = useLabels();
  if (!summary)
    return (
      <div className="cubby-day cubby-summary" data-no-anchor>
        {labels.leftOut}
      </div>
    );
  return (
    <div className="cubby-summary" data-no-anchor>
      <Fold summary={<span>{labels.summary}</span>}>
        {() => <Text text={summary} isProse isStreaming={false} />}
      </Fold>
    </div>
  );
}
