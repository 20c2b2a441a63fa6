import { useFileSystemAccess, useIndexedDbFs, useOpfs, type BackendState, type Fs } from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';
import { useState, type ReactNode } from 'react';
import { t } from './language';

/** Shows the app on one backend. `controls` are what that backend adds to the switcher. */
type Show = (
  backend: BackendState & { directoryName?: string | null },
  controls?: ReactNode,
) => ReactNode;

// The three backends differ by one hook.
const OnIndexedDb = ({ show }: { show: Show }) => show(useIndexedDbFs());
const OnOpfs = ({ show }: { show: Show }) => show(useOpfs());

function OnFolder({ show }: { show: Show }) {
  const folder = useFileSystemAccess({ id: 'demo-folder', remember: true });
  const { status, directoryName, isSupported } = folder;
  return show(
    folder,
    <>
      {status === 'needs-permission' && (
        <button type="button" onClick={() => void folder.reconnect()}>
          {t('Allow access to {name}', { name: directoryName ?? '' })}
        </button>
      )}
      <button type="button" onClick={() => void folder.openDirectory()}>
        {directoryName === null ? t('Pick a folder') : t('Change folder')}
      </button>
      {status === 'ready' && <small>{directoryName}</small>}
      {!isSupported && <small>{t('This browser can read a folder, but not write to it.')}</small>}
    </>,
  );
}

const CHOICES = [
  { value: 'indexeddb', label: 'IndexedDB', Backend: OnIndexedDb },
  { value: 'opfs', label: 'OPFS', Backend: OnOpfs },
  { value: 'folder', label: 'A folder of yours', Backend: OnFolder },
] as const;

const STORAGE_KEY = 'cubbyfs-demo-storage';

/** Where site data is blocked, `localStorage` throws, and the choice lasts for this page only. */
function withLocalStorage<T>(work: (storage: Storage) => T): T | undefined {
  try {
    return work(localStorage);
  } catch {
    return undefined;
  }
}

/** Gives its children the chosen storage, and the controls that choose it. */
export function StoragePicker({
  children,
}: {
  children: (fs: Fs | null, switcher: ReactNode, folderName: string | null) => ReactNode;
}) {
  const [chosen, setChosen] = useState(() =>
    withLocalStorage((storage) => storage.getItem(STORAGE_KEY)),
  );
  const errorText = useErrorText();
  const [hasSwitched, setHasSwitched] = useState(false);
  const { value, Backend } = CHOICES.find((choice) => choice.value === chosen) ?? CHOICES[0];

  function choose(next: string) {
    setChosen(next);
    setHasSwitched(true);
    withLocalStorage((storage) => storage.setItem(STORAGE_KEY, next));
  }

  const show: Show = ({ fs, status, error, errorCode, directoryName = null }, controls) =>
    children(
      status === 'needs-permission' ? null : fs,
      <div className="storage-picker" role="group" aria-label={t('Storage')}>
        <label>
          {t('Store in')}{' '}
          {/* Switching mounts the app afresh, which would otherwise drop the focus. */}
          <select
            value={value}
            autoFocus={hasSwitched}
            onChange={(event) => choose(event.target.value)}
          >
            {CHOICES.map((choice) => (
              <option key={choice.value} value={choice.value}>
                {choice.value === 'folder' ? t(choice.label) : choice.label}
              </option>
            ))}
          </select>
        </label>
        {controls}
        {error && <p role="alert">{errorText({ error, errorCode })}</p>}
      </div>,
      directoryName,
    );

  return <Backend show={show} />;
}
