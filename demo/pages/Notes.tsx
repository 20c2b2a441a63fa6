import type { Fs } from 'cubbyfs';
import { FileBrowser, FileTree, StorageMeter } from 'cubbyfs/ui';
import { t } from '../language';
import { Note } from '../notes/Note';
import { PickedFile } from '../notes/PickedFile';
import { withVersions } from '../notes/withVersions';
import { hashFor, usePathInUrl } from '../usePathInUrl';

const VIEWS = { notes: 'Write', files: 'Browse', editor: 'Open from this device' } as const;

export function Notes({ fs: storage, encrypted }: { fs: Fs | null; encrypted: Fs | null }) {
  const fs = storage && withVersions(storage);
  const { page, path } = usePathInUrl();
  const go = (to: string | null) => location.assign(hashFor(page, to, encrypted !== null));
  return (
    <div className="demo-page notes">
      <nav className="notes-views" aria-label={t('Views')}>
        {Object.entries(VIEWS).map(([view, label]) => (
          <a key={view} href={`#${view}`} aria-current={view === page ? 'page' : undefined}>
            {t(label)}
          </a>
        ))}
      </nav>
      {page === 'editor' && <PickedFile />}
      {page === 'files' && <FileBrowser fs={fs} folder={path ?? '/'} onFolderChange={go} />}
      {page === 'notes' && (
        <div className="notes-panes" data-has-note={path !== null || undefined}>
          <FileTree fs={fs} selected={path} onSelect={go} />
          {fs && path !== null ? (
            <Note fs={fs} path={path} onOpen={go} />
          ) : (
            <p className="note note-hint">
              {t('Choose a note, make a new file, or drop files on the list.')}
            </p>
          )}
        </div>
      )}
      <div className="demo-footer">
        <StorageMeter />
      </div>
    </div>
  );
}
