'use client';
import { useEffect, useState } from 'react';
import { IconButton } from './Icon.js';
import { useLabels } from './labels.js';

const CONFIRM_MS = 1500;

export function CopyButton({
  text,
  label,
  tabIndex,
}: {
  text: string;
  label: string;
  tabIndex?: number;
}) {
  const labels = useLabels();
  const [outcome, setOutcome] = useState<'copied' | 'notCopied'>();
  useEffect(() => {
    if (!outcome) return;
    const timer = setTimeout(setOutcome, CONFIRM_MS);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('copied');
    } catch {
      // The browser has refused, or the page is on plain http and has no clipboard.
      setOutcome('notCopied');
    }
  }

  return (
    <>
      <IconButton
        icon={outcome === 'copied' ? 'check' : 'copy'}
        label={label}
        tabIndex={tabIndex}
        onClick={() => void copy()}
      />
      {outcome && (
        <span role="status" className={outcome === 'copied' ? 'cubby-hidden' : undefined}>
          {labels[outcome]}
        </span>
      )}
    </>
  );
}
