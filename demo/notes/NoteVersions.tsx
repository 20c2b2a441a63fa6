import type { FileVersion, TextEncoding, VersionedFs } from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';
import { useState } from 'react';
import { locale, t } from '../language';

interface NoteVersionsProps {
  fs: VersionedFs;
  path: string;
  encoding: TextEncoding | null;
  versions: readonly FileVersion[];
  onRestore: (version: string) => unknown;
}

const PREVIEW_BYTES = 64 << 10;

export function NoteVersions({ fs, path, encoding, versions, onRestore }: NoteVersionsProps) {
  const errorText = useErrorText();
  const [shown, setShown] = useState<{ version: string; text: string }>();

  async function toggle(version: string) {
    if (shown?.version === version) return setShown(undefined);
    const text = await fs
      .getVersion(path, version)
      .then((file) => file.slice(0, PREVIEW_BYTES).arrayBuffer())
      .then((bytes) => new TextDecoder(encoding ?? undefined).decode(bytes))
      .catch(errorText);
    setShown({ version, text });
  }

  return (
    <ul className="note-versions" aria-label={t('Earlier versions')}>
      {versions.map(({ version, modifiedAt, size }) => (
        <li key={version} className="editor-actions">
          <span>
            {new Date(modifiedAt).toLocaleString(locale(), {
              dateStyle: 'medium',
              timeStyle: 'medium',
            })}{' '}
            <small>
              {size.toLocaleString(locale(), { style: 'unit', unit: 'byte', unitDisplay: 'long' })}
            </small>
          </span>
          <button aria-expanded={shown?.version === version} onClick={() => void toggle(version)}>
            {t('Preview')}
          </button>
          <button onClick={() => onRestore(version)}>{t('Restore')}</button>
          {shown?.version === version && <pre dir="auto">{shown.text || t('(empty)')}</pre>}
        </li>
      ))}
    </ul>
  );
}
