import { encryptedFs, useVault, type EncryptedFs, type Fs } from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';
import { useEffect, useMemo, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { t } from './language';
import { Backup } from './pages/Backup';
import { useNoNameInUrl } from './usePathInUrl';

interface VaultGateProps {
  fs: Fs | null;
  /** Set if `fs` is a folder that the user picked, which may hold files that are not the demo's. */
  folderName?: string | null;
  /** `controls` belongs in the header. `gate`, unless it is null, is shown instead of the page. */
  children: (fs: Fs | null, controls: ReactNode, gate: ReactNode) => ReactNode;
}

interface PassphraseFormProps {
  title: string;
  note: string;
  /** Must be ticked before the form can be sent. */
  consent?: string | undefined;
  action: string;
  asks: ('current' | 'next')[];
  error: string | null;
  onSubmit: (values: { current: string; next: string }) => Promise<unknown>;
  onCancel?: () => void;
}

const COLUMN = { display: 'grid', gap: '0.75rem', maxWidth: '24rem', margin: '2rem auto' };

function Field({ label, name, isFirst }: { label: string; name: string; isFirst?: boolean }) {
  const autoComplete = name === 'current' ? 'current-password' : 'new-password';
  return (
    <label style={{ display: 'grid', gap: '0.25rem' }}>
      {label}
      <input type="password" name={name} autoComplete={autoComplete} autoFocus={isFirst} required />
    </label>
  );
}

function PassphraseForm({
  title,
  note,
  consent,
  action,
  asks,
  error,
  onSubmit,
  onCancel,
}: PassphraseFormProps) {
  const [state, setState] = useState<'editing' | 'mismatch' | 'busy' | 'done'>('editing');
  const [asksCurrent, asksNext] = [asks.includes('current'), asks.includes('next')];

  async function submit(form: HTMLFormElement) {
    const data = new FormData(form);
    const valueOf = (name: string) => String(data.get(name) ?? '');
    if (valueOf('next') !== valueOf('repeat')) return setState('mismatch');
    setState('busy');
    await onSubmit({ current: valueOf('current'), next: valueOf('next') });
    setState('done');
  }

  const problem =
    state === 'mismatch' ? t('The two passphrases differ.') : state === 'done' && error;
  return (
    <form
      aria-label={title}
      style={COLUMN}
      onSubmit={(event) => {
        event.preventDefault();
        if (state !== 'busy') void submit(event.currentTarget);
      }}
    >
      <h2 style={{ margin: 0 }}>{title}</h2>
      <p style={{ margin: 0 }}>{note}</p>
      {asksCurrent && (
        <Field
          label={asksNext ? t('Current passphrase') : t('Passphrase')}
          name="current"
          isFirst
        />
      )}
      {asksNext && <Field label={t('New passphrase')} name="next" isFirst={!asksCurrent} />}
      {asksNext && <Field label={t('Repeat it')} name="repeat" />}
      {consent && (
        <label style={{ display: 'flex', gap: '0.5rem', color: 'var(--cubby-danger)' }}>
          <input type="checkbox" required />
          <strong>{consent}</strong>
        </label>
      )}
      {problem && (
        <p role="alert" style={{ margin: 0, color: 'var(--cubby-danger)' }}>
          {problem}
        </p>
      )}
      <div style={{ display: 'flex', gap: '0.5rem' }}>
        <button className={consent ? undefined : 'demo-primary'} disabled={state === 'busy'}>
          {state === 'busy' ? t('Working…') : action}
        </button>
        {onCancel && (
          <button type="button" disabled={state === 'busy'} onClick={onCancel}>
            {t('Cancel')}
          </button>
        )}
      </div>
    </form>
  );
}

interface Move {
  vault: EncryptedFs;
  isDone?: boolean;
  fraction?: number;
  error?: Error;
}

/** Runs at each unlock, which finishes a move that a closed tab cut short. */
function useMoveIn(vault: EncryptedFs | null) {
  const [move, setMove] = useState<Move>();
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    if (!vault) return;
    const controller = new AbortController();
    const { signal } = controller;
    const report = (fields: Partial<Move>) => signal.aborted || setMove({ vault, ...fields });
    vault
      .encryptExisting({
        signal,
        onProgress: ({ loaded, total }) => report({ fraction: loaded / (total || 1) }),
      })
      .then(
        () => report({ isDone: true }),
        (error: Error) => report({ error }),
      );
    return () => {
      controller.abort();
      setMove(undefined);
    };
  }, [vault, attempt]);
  return {
    ...(move?.vault === vault ? move : undefined),
    retry: () => setAttempt(attempt + 1),
    skip: () => vault && setMove({ vault, isDone: true }),
  };
}

/** Offers a passphrase for `fs`, and gives its children whichever `Fs` may be used just now. */
export function VaultGate({ fs, folderName = null, children }: VaultGateProps) {
  const vault = useMemo(() => fs && encryptedFs(fs), [fs]);
  const {
    status,
    error: failure,
    errorCode,
    create,
    unlock,
    lock,
    changePassphrase,
    erase,
  } = useVault(vault);
  const errorText = useErrorText();
  const error =
    errorCode === 'LOCKED' && failure?.startsWith('Wrong')
      ? t('Wrong passphrase. Check it, and try again.')
      : errorText({ error: failure, errorCode });
  const move = useMoveIn(status === 'unlocked' ? vault : null);
  useNoNameInUrl(status === 'locked' || status === 'unlocked');
  const [formFor, setFormFor] = useState<{ fs: Fs | null; status: string }>();
  const isFormOpen = formFor?.fs === fs && formFor.status === status;
  const [changedFor, setChangedFor] = useState<Fs | null>();
  const openForm = () => (setFormFor({ fs, status }), setChangedFor(undefined));
  const closeForm = () => setFormFor(undefined);

  if (!window.isSecureContext)
    return children(fs, <small>{t('A passphrase needs https.')}</small>, null);
  if (status === 'loading') return children(null, null, null);

  if (status === 'new') {
    if (!isFormOpen)
      return children(
        fs,
        <button data-closes-menu onClick={openForm}>
          {t('Set a passphrase')}
        </button>,
        null,
      );
    return children(
      null,
      null,
      <PassphraseForm
        key="create"
        title={t('Set a passphrase')}
        note={t(
          'Everything in this storage will be encrypted. If you forget the passphrase, nobody can bring it back.',
        )}
        consent={
          folderName === null
            ? undefined
            : t(
                'Encrypt every file in “{name}” and its subfolders, including those that this demo did not make, and delete the originals. Other programs will no longer be able to open them.',
                { name: folderName },
              )
        }
        action={t('Encrypt')}
        asks={['next']}
        error={error}
        onSubmit={async ({ next }) => (await create(next)) && closeForm()}
        onCancel={closeForm}
      />,
    );
  }

  if (status === 'locked' && isFormOpen) {
    return children(
      null,
      null,
      <PassphraseForm
        key="erase"
        title={t('Erase and start again')}
        note={t(
          'Without the passphrase, nobody can open what is stored here. You can erase it and start again, and then import a backup if you have one.',
        )}
        consent={t('Erase all my encrypted files and chats, for good.')}
        action={t('Erase')}
        asks={[]}
        error={error}
        onSubmit={async () => (await erase()) && closeForm()}
        onCancel={closeForm}
      />,
    );
  }

  if (status === 'locked') {
    return children(
      null,
      null,
      <>
        <PassphraseForm
          key="unlock"
          title={t('Locked')}
          note={t(
            'Your files and chats are encrypted. Only this tab is locked: another tab that is unlocked stays open until you lock or close it.',
          )}
          action={t('Unlock')}
          asks={['current']}
          error={error}
          onSubmit={({ current }) => unlock(current)}
        />
        <p style={{ ...COLUMN, justifyItems: 'start' }}>
          <button onClick={openForm}>{t('I forgot my passphrase')}</button>
        </p>
        {errorCode === 'CORRUPT' && <Backup fs={fs} />}
      </>,
    );
  }

  if (move.error) {
    return children(
      null,
      null,
      <section style={COLUMN}>
        <p role="alert">
          {t('Some files are not encrypted yet, and stay hidden until they are.')}{' '}
          {errorText(move.error)}
        </p>
        <button onClick={move.retry}>{t('Try again')}</button>
        <button onClick={move.skip}>{t('Go on without them')}</button>
      </section>,
    );
  }

  if (!move.isDone) {
    return children(
      null,
      null,
      <label style={COLUMN}>
        {move.fraction === undefined ? t('Opening…') : t('Encrypting your files and chats…')}
        <progress value={move.fraction} />
      </label>,
    );
  }

  return children(
    vault,
    <span style={{ display: 'inline-flex', flexWrap: 'wrap', gap: '0.5rem' }}>
      {changedFor === fs &&
        createPortal(
          <div className="demo-toast" role="status">
            {t('Your passphrase was changed.')}{' '}
            <button onClick={() => setChangedFor(undefined)}>{t('Dismiss')}</button>
          </div>,
          document.getElementById('root') ?? document.body,
        )}
      <button data-closes-menu onClick={openForm}>
        {t('Change passphrase')}
      </button>
      <button
        data-closes-menu
        onClick={() => {
          closeForm();
          setChangedFor(undefined);
          void lock();
        }}
      >
        {t('Lock')}
      </button>
    </span>,
    isFormOpen ? (
      <PassphraseForm
        key="change"
        title={t('Change passphrase')}
        note={t('Encrypted backups that you made earlier still open with the old one.')}
        action={t('Change')}
        asks={['current', 'next']}
        error={error}
        onSubmit={async ({ current, next }) =>
          (await changePassphrase(current, next)) && (closeForm(), setChangedFor(fs))
        }
        onCancel={closeForm}
      />
    ) : null,
  );
}
