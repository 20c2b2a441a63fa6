'use client';
// Sync's labels are kept apart, so that an app without sync does not carry them.
import { useMemo } from 'react';
import type { FsErrorCode } from '../../base/errors.js';
import { SYNC } from '../common/english/sync.js';
import { failureText, type Failure } from '../common/failures.js';
import { formatNumber } from '../common/format.js';
import { fill, useLabels, type SyncLabels } from '../common/labels.js';

type Key = keyof typeof SYNC;

export function useSyncLabels(overrides: Partial<SyncLabels> | undefined): SyncLabels {
  const labels = useLabels(overrides);
  return useMemo(() => ({ ...SYNC, ...labels }), [labels]);
}

const patternOf = (label: string) =>
  new RegExp(`^${label.replace(/[.?+()]/g, '\\$&').replace(/\{(\w+)\}/g, '(?<$1>.+)')}$`);

/** Sync and the built-in remotes word some things for a user, in English. This finds their label. */
function labelFor(english: string, labels: SyncLabels): string | undefined {
  for (const key of Object.keys(SYNC) as Key[]) {
    if (SYNC[key] === english) return labels[key];
    const values = SYNC[key].includes('{') && patternOf(SYNC[key]).exec(english)?.groups;
    if (values) return fill(labels[key], { ...values, name: translate(values.name ?? '', labels) });
  }
  return undefined;
}

/** The texts of an app's own remote stay as given. */
export const translate = (english: string, labels: SyncLabels): string =>
  labelFor(english, labels) ?? english;

const BY_CODE: Partial<Record<FsErrorCode, Key>> = {
  UNSUPPORTED: 'remoteUnsupported',
  NO_ACCESS: 'remoteUnreachable',
  NOT_FOUND: 'remoteIncomplete',
  CORRUPT: 'remoteDamaged',
  INVALID_ARGUMENT: 'remoteUnusable',
};

/** Failures that share a code, but call for different remedies. */
const BY_WORDS: [RegExp, keyof SyncLabels][] = [
  [/newer version/, 'errorNewer'],
  [/^Wrong passphrase|^The remote is encrypted/, 'remoteWrongPassphrase'],
  [/^This would put a vault/, 'remoteMustEncrypt'],
  [/own notes are damaged/, 'syncNotesDamaged'],
];

/** What the server itself said, if the error repeats it. */
export function serverWords(error: string | null, labels: SyncLabels): string {
  const [, status, code] = /(?:answered|\(HTTP) (\d{3})(?:, (\w+)\))?/.exec(error ?? '') ?? [];
  if (!status) return '';
  const reason = code ?? /It said: “(.+)”/s.exec(error ?? '')?.[1];
  return reason
    ? fill(labels.serverReason, { status, reason })
    : fill(labels.serverAnswered, { status });
}

export function syncFailureText(failure: Failure, labels: SyncLabels): string | null {
  const { error, errorCode } = failure;
  if (error === null) return null;
  const worded = labelFor(error, labels);
  if (worded) return worded;
  const key =
    BY_WORDS.find(([pattern]) => pattern.test(error))?.[1] ?? BY_CODE[errorCode ?? 'UNKNOWN'];
  return `${key ? labels[key] : failureText(failure, labels)} ${serverWords(error, labels)}`.trim();
}

/** Says how much is missing from this device, which is why sync has paused. */
export function lossText(error: string | null, labels: SyncLabels): string {
  const losses = Array.from(
    (error ?? '').matchAll(/(\d+) of (\d+) (files|conversations)/g),
    ([, count, total, kind]) =>
      fill(kind === 'files' ? labels.syncLostFiles : labels.syncLostChats, {
        count: formatNumber(Number(count), labels),
        total: formatNumber(Number(total), labels),
      }),
  );
  return [...losses, labels.syncLostAdvice].join(' ');
}
