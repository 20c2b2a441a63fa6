import type { FileVersion, TextEncoding, VersionedFs } from 'cubbyfs';
import { useState } from 'react';

interface NoteVersionsProps {
  fs: VersionedFs;
  path: string;
  encoding: TextEncoding | null;
  versions: readonly FileVersion[];
  onRestore: (version: string) => unknown;
}

const PREVIEW_BYTES = 64 << 10;

export function NoteVersions({ fs, path, encoding, versions, onRestore }: NoteVersionsProps) {
  const [shown, setShown] = useState<{ version: string; text: string }>();

  async function show(version: string) {
    const text = await fs
      .getVersion(path, version)
      .then((file) => file.slice(0, PREVIEW_BYTES).arrayBuffer())
      .then((bytes) => new TextDecoder(encoding ?? undefined).decode(bytes))
      .catch((error: Error) => error.message);
    setShown({ version, text });
  }

  return (
    <ul className="note-versions" aria-label="Earlier versions">
      {versions.map(({ version, modifiedAt, size }) => (
        <li key={version} className="editor-actions">
          <span>
            {new Date(modifiedAt).toLocaleString()} <small>{size.toLocaleString()} bytes</small>
          </span>
          <button onClick={() => void show(version)}>Preview</button>
          <button onClick={() => onRestore(version)}>Restore</button>
          {shown?.version === version && <pre dir="auto">{shown.text || '(empty)'}</pre>}
        </li>
      ))}
    </ul>
  );
}
