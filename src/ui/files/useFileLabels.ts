'use client';
// These labels are kept apart, so that an app without the views of files does not carry them.
import { useMemo } from 'react';
import { FILES } from '../common/english/files.js';
import { useLabels, type FileLabels } from '../common/labels.js';

export function useFileLabels(overrides?: Partial<FileLabels>): FileLabels {
  const labels = useLabels(overrides);
  return useMemo(() => ({ ...FILES, ...labels }), [labels]);
}
