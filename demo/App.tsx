import type { Fs, UseRemoteResult } from 'cubbyfs';
import { useState, useSyncExternalStore, type ComponentType, type ReactNode } from 'react';
import { Menu } from './Menu';
import { t } from './language';
import { Assistant } from './pages/Assistant';
import { Backup } from './pages/Backup';
import { Chat } from './pages/Chat';
import { Notes } from './pages/Notes';
import { Offline } from './pages/Offline';
import { Sync } from './pages/Sync';
import { useAppliedSettings } from './Settings';
import { StoragePicker } from './StoragePicker';
import { SyncBar } from './sync/SyncBar';
import { useAppRemote } from './sync/useAppRemote';
import { usePathInUrl } from './usePathInUrl';
import { VaultGate } from './VaultGate';

interface PageProps {
  fs: Fs | null;
  /** The storage under the vault, while one is open. */
  encrypted: Fs | null;
  /** Where the page may put controls of its own. */
  menu: HTMLElement | null;
  remote: UseRemoteResult;
}

const PAGES = {
  Chat,
  Assistant,
  Notes,
  Offline,
  Backup,
  Sync,
};
const NAMES = Object.keys(PAGES) as (keyof typeof PAGES)[];

const NARROW = matchMedia('(max-width: 50rem), (max-height: 30rem)');

function onResize(listener: () => void) {
  NARROW.addEventListener('change', listener);
  return () => NARROW.removeEventListener('change', listener);
}

/** Holds what belongs to the app and not to one page: the settings, and the connection that syncs. */
function Main({
  fs,
  children,
}: {
  fs: Fs | null;
  children: (remote: UseRemoteResult) => ReactNode;
}) {
  const remote = useAppRemote(fs);
  useAppliedSettings(fs);
  return (
    <>
      <main className="demo-main">{children(remote)}</main>
      <SyncBar remote={remote} />
    </>
  );
}

export function App() {
  const isNarrow = useSyncExternalStore(onResize, () => NARROW.matches);
  const [menu, setMenu] = useState<HTMLElement | null>(null);
  const { page } = usePathInUrl();
  // Browsing and a picked file are views of the Notes page.
  const hash = page === 'files' || page === 'editor' ? 'notes' : page;
  const name = NAMES.find((each) => each.toLowerCase() === hash) ?? 'Chat';
  const Page: ComponentType<PageProps> = PAGES[name];
  const pages = (
    <nav aria-label={t('Pages')}>
      {NAMES.map((each) => (
        <a
          key={each}
          href={`#${each.toLowerCase()}`}
          aria-current={each === name ? 'page' : undefined}
        >
          {t(each)}
        </a>
      ))}
    </nav>
  );

  return (
    <StoragePicker>
      {(storage, switcher, folderName) => (
        <VaultGate fs={storage} folderName={folderName}>
          {(fs, vaultControls, gate) => (
            <>
              <header
                className="demo-header"
                data-in-chat-bar={(isNarrow && name === 'Chat' && !gate) || undefined}
              >
                <h1>cubbyfs</h1>
                {!isNarrow && (
                  <>
                    {pages}
                    {switcher}
                    {vaultControls}
                  </>
                )}
                {(isNarrow || ((name === 'Chat' || name === 'Assistant') && !gate)) && (
                  <Menu>
                    {isNarrow && (
                      <>
                        {pages}
                        {switcher}
                        {vaultControls}
                      </>
                    )}
                    <div ref={setMenu} className="demo-page-controls" />
                  </Menu>
                )}
              </header>
              <Main fs={fs}>
                {(remote) =>
                  gate ?? (
                    <Page
                      {...{ menu, fs, remote }}
                      encrypted={fs && fs !== storage ? storage : null}
                    />
                  )
                }
              </Main>
            </>
          )}
        </VaultGate>
      )}
    </StoragePicker>
  );
}
