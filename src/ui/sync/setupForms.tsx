// The two steps of setting up sync: signing in, and the passphrase.
import { useId, useState, type ReactNode } from 'react';
import type { RemoteField, RemoteKind } from '../../drivers/remoteKind.js';
import type { UseRemoteResult } from '../../react/sync/useRemote.js';
import { fill, type SyncLabels } from '../common/labels.js';
import { Problem } from './Problem.js';
import { serverWords, syncFailureText, translate } from './wording.js';

interface StepProps {
  remote: UseRemoteResult;
  labels: SyncLabels;
}

type FieldProps = RemoteField & { defaultValue?: string; autoComplete?: string };

function Field({ label, hint, isOptional, ...input }: FieldProps) {
  const id = useId();
  return (
    <div className="cubby-sync-field">
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        className="cubby-input"
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        required={!isOptional}
        aria-describedby={hint && `${id}-hint`}
        {...input}
      />
      {hint && (
        <small className="cubby-small" id={`${id}-hint`}>
          {hint}
        </small>
      )}
    </div>
  );
}

interface FormProps extends StepProps {
  action: string;
  problem: string | null;
  onSubmit: (values: Record<string, string>) => unknown;
  children: ReactNode;
}

function Form({ remote, labels, action, problem, onSubmit, children }: FormProps) {
  const { status, isBusy, cancel } = remote;
  return (
    // The hook checks the fields, and explains more than a browser does.
    <form
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        const values: Record<string, string> = {};
        new FormData(event.currentTarget).forEach(
          (value, name) => (values[name] = value as string),
        );
        onSubmit(values);
      }}
    >
      {children}
      <Problem text={problem} />
      <div className="cubby-sync-actions">
        <button className="cubby-button cubby-primary" aria-disabled={isBusy}>
          {action}
        </button>
        {(isBusy || status === 'needs-passphrase') && (
          <button type="button" className="cubby-button" onClick={cancel}>
            {labels.cancel}
          </button>
        )}
        <span role="status">{isBusy && labels.remoteWorking}</span>
      </div>
    </form>
  );
}

export function SignInForm({ remote, labels, kinds }: StepProps & { kinds: RemoteKind[] }) {
  const [chosen, setChosen] = useState<string>();
  const group = useId();
  const kind = kinds.find(({ id }) => id === chosen) ?? kinds[0];
  if (!kind) return <p>{labels.remoteNone}</p>;
  const own = (text: string) => translate(text, labels);
  const isRefused = remote.status === 'needs-sign-in' && !remote.isBusy;
  // Before the first sign-in nothing can have gone missing, so a server's 404 means a wrong address.
  const isWrongAddress = remote.status === 'disconnected' && remote.errorCode === 'NOT_FOUND';
  const answer = serverWords(remote.error, labels);
  const problem =
    isWrongAddress && answer
      ? `${labels.remoteUnusable} ${answer}`
      : syncFailureText(remote, labels);
  return (
    <Form
      {...{ remote, labels }}
      action={own(kind.action)}
      problem={problem ?? (isRefused ? own(kind.refusal) : null)}
      onSubmit={(values) => remote.connect(kind.id, values)}
    >
      {kinds.length > 1 && (
        <fieldset className="cubby-sync-actions">
          <legend>{labels.remoteChoose}</legend>
          {kinds.map(({ id, name }) => (
            <label key={id} className="cubby-sync-choice">
              <input
                type="radio"
                name={group}
                checked={id === kind.id}
                onChange={() => (remote.cancel(), setChosen(id))}
              />
              {own(name)}
            </label>
          ))}
        </fieldset>
      )}
      {kind.fields.map((field) => (
        <Field
          key={`${kind.id} ${field.name}`}
          {...field}
          label={
            field.isOptional
              ? fill(labels.remoteOptional, { name: own(field.label) })
              : own(field.label)
          }
          hint={field.hint && own(field.hint)}
          defaultValue={remote.values[field.name]}
        />
      ))}
    </Form>
  );
}

/** Whoever can read the remote can guess at its passphrase offline. */
const MIN_PASSPHRASE_LENGTH = 8;

export function PassphraseForm({ remote, labels }: StepProps) {
  const [wantsEncryption, setWantsEncryption] = useState(true);
  const [mistake, setMistake] = useState<'remoteTooShort' | 'remoteMismatch'>();
  const isNew = remote.isEncrypted === null;
  const encrypts = remote.isEncrypted ?? wantsEncryption;

  function submit({ passphrase = '', repeated = passphrase }: Record<string, string>) {
    if (isNew && encrypts && passphrase.length < MIN_PASSPHRASE_LENGTH)
      return setMistake('remoteTooShort');
    if (passphrase !== repeated) return setMistake('remoteMismatch');
    setMistake(undefined);
    void remote.finish(encrypts ? passphrase : null);
  }

  const secret = {
    type: 'password',
    autoComplete: isNew ? 'new-password' : 'current-password',
  } as const;
  return (
    <Form
      {...{ remote, labels }}
      action={labels.remoteStart}
      problem={
        mistake && encrypts
          ? fill(labels[mistake], { length: `${MIN_PASSPHRASE_LENGTH}` })
          : syncFailureText(remote, labels)
      }
      onSubmit={submit}
    >
      {isNew && !remote.mustEncrypt && (
        <label className="cubby-sync-choice">
          <input
            type="checkbox"
            checked={wantsEncryption}
            onChange={({ target }) => setWantsEncryption(target.checked)}
          />
          {labels.remoteEncrypt}
        </label>
      )}
      {encrypts ? (
        <Field
          {...secret}
          name="passphrase"
          label={labels.remotePassphrase}
          hint={isNew ? labels.remoteNewPassphrase : labels.remoteOldPassphrase}
        />
      ) : (
        <p>{labels.remotePlain}</p>
      )}
      {encrypts && isNew && <Field {...secret} name="repeated" label={labels.remoteRepeat} />}
    </Form>
  );
}
