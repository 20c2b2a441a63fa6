import { paths, useDirectory, useFileUrl, type VersionedFs } from 'cubbyfs';
import { useState } from 'react';
import { t } from '../language';
import { NoteEditor } from './NoteEditor';
import { NoteHeading } from './NoteHeading';

interface NoteProps {
  fs: VersionedFs;
  path: string;
  onOpen: (path: string) => void;
}

// An SVG can hold script, so it is edited as text.
const PICTURE = /\.(avif|bmp|gif|ico|jpe?g|png|webp)$/i;

function Picture({ fs, path }: Omit<NoteProps, 'onOpen'>) {
  const { url, error } = useFileUrl(fs, path);
  const [brokenUrl, setBrokenUrl] = useState<string>();
  const name = paths.basename(path);
  return (
    <section className="note" aria-label={t('Picture')}>
      <div className="editor-actions">
        <NoteHeading name={name} />
      </div>
      {error || url === brokenUrl ? (
        <p role="alert">{t('{name} cannot be shown.', { name })}</p>
      ) : (
        url && <img src={url} alt={name} onError={() => setBrokenUrl(url)} />
      )}
    </section>
  );
}

/** Names the copies that the editor or sync made of this note, when two changes could not be merged. */
function ConflictNotice({ fs, path, onOpen }: NoteProps) {
  const { entries } = useDirectory(fs, paths.dirname(path));
  const copies = entries.filter(
    (each) =>
      each.path !== path && each.path.replace(/ \(conflict [\da-f]{8}\)(?=[^/(]*$)/, '') === path,
  );
  return (
    <div className="note-conflicts" role="status">
      {copies.map((copy) => (
        <p key={copy.path}>
          {t('This note was also changed elsewhere. The other text is kept as')}{' '}
          <button onClick={() => onOpen(copy.path)}>{copy.name}</button>
        </p>
      ))}
    </div>
  );
}

/** Shows a picture, and edits any other file. The editor has no key, so a rename leaves the focus in it. */
export function Note({ fs, path, onOpen }: NoteProps) {
  if (PICTURE.test(path)) return <Picture fs={fs} path={path} />;
  return <NoteEditor fs={fs} path={path} notice={<ConflictNotice {...{ fs, path, onOpen }} />} />;
}
