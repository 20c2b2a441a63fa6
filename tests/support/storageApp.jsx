// The demo's editor and storage switcher, and a bare hook, for tests that Node drives.
import * as cubbyfs from 'cubbyfs';
import { StrictMode, useEffect } from 'react';
import { createRoot } from 'react-dom/client';
import { PickedFile } from '../../demo/notes/PickedFile.tsx';
import { StoragePicker } from '../../demo/StoragePicker.tsx';

function Note({ fs }) {
  const { content, status, save } = cubbyfs.useFile(fs, 'note.txt');
  return (
    <button disabled={status !== 'ready'} onClick={() => save(`${content ?? ''}+`)}>
      Note {content ?? 'missing'}
    </button>
  );
}

function Hook() {
  const access = cubbyfs.useFileSystemAccess({ remember: true });
  useEffect(() => void (window.access = access));
  return (
    <div {...access.dropProps} style={{ height: 200 }}>
      <button onClick={access.open}>Open</button>
      <button onClick={access.openDirectory}>Folder</button>
    </div>
  );
}

window.cubbyfs = cubbyfs;

const PAGES = {
  '?editor': <PickedFile />,
  '?hook': <Hook />,
  '?storage': (
    <StoragePicker>
      {(fs, switcher) => (
        <>
          {switcher}
          <Note fs={fs} />
        </>
      )}
    </StoragePicker>
  ),
};

createRoot(document.getElementById('root')).render(
  <StrictMode>{PAGES[location.search]}</StrictMode>,
);
