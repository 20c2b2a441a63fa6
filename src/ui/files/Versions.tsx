'use client';
import { useEffect, useState } from 'react';
import type { Entry, Fs } from '../../fs/types.js';
import { useLiveQuery, type Query } from '../../react/liveQuery.js';
import { formatSize, formatToTheSecond } from '../common/format.js';
import { ErrorNote } from '../common/prompts.js';
import { MAX_PREVIEW_BYTES, readStart, StartOfText, type Start } from './Preview.js';
import { explain, sentenceFor } from './problems.js';
import { useFileLabels } from './useFileLabels.js';

type Version = Pick<Entry, 'version' | 'size' | 'modifiedAt'>;

interface WithVersions extends Fs {
  versions(path: string): Promise<Version[]>;
  getVersion(path: string, version: string): Promise<File>;
  restore(path: string, version: string): Promise<unknown>;
}

export const hasVersions = (fs: Fs): fs is WithVersions => 'versions' in fs;

const earlier: Query<Version[]> = { load: (fs, path) => (fs as WithVersions).versions(path) };

interface VersionsProps {
  fs: WithVersions;
  path: string;
  attempt: (work: Promise<unknown>) => unknown;
}

function VersionText({ fs, path, version }: { fs: WithVersions; path: string; version: string }) {
  const labels = useFileLabels();
  const [read, setRead] = useState<{ start?: Start; error?: unknown }>();
  const [choiceCount, setChoiceCount] = useState(0);
  useEffect(() => {
    fs.getVersion(path, version)
      .then((file) => file.slice(0, MAX_PREVIEW_BYTES).arrayBuffer())
      .then((bytes) => readStart(fs, new Uint8Array(bytes)))
      .then(
        (start) => setRead({ start }),
        (error: unknown) => setRead({ error }),
      );
  }, [fs, path, version, choiceCount]);
  if (read?.error) return <ErrorNote error={explain(read.error, path, labels)} />;
  if (!read?.start) return <p className="cubby-empty">{labels.loading}</p>;
  const onChosen = () => setChoiceCount(choiceCount + 1);
  return <StartOfText fs={fs} start={read.start} label={labels.versions} onChosen={onChosen} />;
}

export function Versions({ fs, path, attempt }: VersionsProps) {
  const labels = useFileLabels();
  const [shown, setShown] = useState<string>();
  const [{ value: versions, ...state }] = useLiveQuery(earlier, fs, path);
  if (state.error) return <ErrorNote error={sentenceFor(state, path, labels)} />;
  if (!versions?.length) return null;
  return (
    <details className="cubby-versions" open>
      <summary>{labels.versions}</summary>
      <ul>
        {versions.map(({ version, size, modifiedAt }) => (
          <li key={version}>
            <span>{formatToTheSecond(modifiedAt, labels)}</span>
            <small className="cubby-small" dir="ltr">
              {formatSize(size, labels)}
            </small>
            <button
              type="button"
              className="cubby-button"
              aria-expanded={shown === version}
              onClick={() => setShown(shown === version ? undefined : version)}
            >
              {labels.preview}
            </button>
            <button
              type="button"
              className="cubby-button"
              onClick={() => attempt(fs.restore(path, version))}
            >
              {labels.restore}
            </button>
            {shown === version && <VersionText fs={fs} path={path} version={version} />}
          </li>
        ))}
      </ul>
    </details>
  );
}
