import type { Respond } from 'cubbyfs';
import { listModels, openAiCompatible } from 'cubbyfs/models';
import { useErrorText } from 'cubbyfs/ui';
import { useEffect, useState, type FormEvent } from 'react';
import { bringIntoView } from './bringIntoView';
import { t } from './language';
import { localResponder } from './localResponder';

export interface Model {
  baseUrl: string;
  model: string;
  apiKey: string;
}

/** The address and the model are remembered, and so is whether they need a key. */
type Saved = Omit<Model, 'apiKey'> & { needsKey: boolean };

/** A key lasts only as long as the tab, and goes only to the server that it was typed for. */
const keyName = (baseUrl: string) => `demo-key ${baseUrl}`;

function loadSaved(): Saved | null {
  try {
    return JSON.parse(localStorage.getItem('demo-model') ?? 'null') as Saved | null;
  } catch {
    return null;
  }
}

/** `keyless` is a model that was chosen in another tab, and waits for its key in this one. */
function loadModel(): { model: Model | null; keyless?: Saved } {
  const saved = loadSaved();
  if (!saved) return { model: null };
  const { baseUrl, model, needsKey } = saved;
  const apiKey = sessionStorage.getItem(keyName(baseUrl)) ?? '';
  return needsKey && !apiKey
    ? { model: null, keyless: saved }
    : { model: { baseUrl, model, apiKey } };
}

export function useModel() {
  const [{ model, keyless }, setChosen] = useState(loadModel);
  function choose(next: Model | null) {
    setChosen({ model: next });
    const saved = next && { baseUrl: next.baseUrl, model: next.model, needsKey: !!next.apiKey };
    localStorage.setItem('demo-model', JSON.stringify(saved));
    if (model) sessionStorage.removeItem(keyName(model.baseUrl));
    if (next) sessionStorage.setItem(keyName(next.baseUrl), next.apiKey);
  }
  const remote: Respond | undefined = model ? openAiCompatible(model) : undefined;
  return { model, keyless, choose, respond: remote ?? localResponder, makeTitle: remote };
}

/** The server's models, and a note that counts them or says what is wrong. */
function useModelNames(baseUrl: string, apiKey: string) {
  const errorText = useErrorText();
  const [found, setFound] = useState({ names: [] as string[], note: '' });
  useEffect(() => {
    const asking = new AbortController();
    const { signal } = asking;
    listModels({ baseUrl, apiKey, signal }).then(
      (models) => {
        const names = models.map(({ id }) => id);
        setFound({ names, note: t('Models on this server: {count}', { count: names.length }) });
      },
      (error: Error) => signal.aborted || setFound({ names: [], note: errorText(error) }),
    );
    return () => asking.abort();
  }, [baseUrl, apiKey, errorText]);
  return found;
}

/** Offers the server's models. It is mounted once the name's field has the focus, so no key goes to a half-typed address. */
function ModelNames({ baseUrl, apiKey }: Omit<Model, 'model'>) {
  const { names, note } = useModelNames(baseUrl, apiKey);
  return (
    <>
      <datalist id="model-names">
        {names.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      <small role="status">{note}</small>
    </>
  );
}

function valuesOf(form: HTMLFormElement): Model {
  const field = (name: keyof Model) => String(new FormData(form).get(name)).trim();
  return { baseUrl: field('baseUrl'), model: field('model'), apiKey: field('apiKey') };
}

export function KeyRequest({
  model,
  onChange,
}: {
  model: Saved;
  onChange: (model: Model) => void;
}) {
  const [isDismissed, setIsDismissed] = useState(false);
  function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const { apiKey } = valuesOf(event.currentTarget);
    onChange({ baseUrl: model.baseUrl, model: model.model, apiKey });
  }
  if (isDismissed) return null;
  return (
    <form className="demo-toast" aria-label={t('Key')} onSubmit={submit}>
      <span>
        {t(
          'A key is kept only in the tab where it was typed. To use {name} here, enter it again.',
          { name: model.model },
        )}
      </span>
      <input
        name="apiKey"
        type="password"
        aria-label={t('Key')}
        placeholder={t('Key')}
        autoComplete="off"
        required
      />
      <button>{t('Use this key')}</button>
      <button type="button" onClick={() => setIsDismissed(true)}>
        {t('Not now')}
      </button>
    </form>
  );
}

export function ModelSetting({
  model,
  onChange,
}: {
  model: Model | null;
  onChange: (model: Model | null) => void;
}) {
  const [isOpen, setIsOpen] = useState(false);
  const [server, setServer] = useState<Model>();

  function close(next: Model | null) {
    onChange(next);
    setIsOpen(false);
    setServer(undefined);
  }

  function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    close(valuesOf(event.currentTarget));
  }

  return (
    <>
      <button aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
        {t('Model…')}{' '}
        <small>
          {model
            ? t('Replies come from {name}.', { name: model.model })
            : t('Replies come from a local responder, not a model.')}
        </small>
      </button>
      {isOpen && (
        <form
          ref={bringIntoView}
          className="model-setting"
          aria-label={t('Model')}
          onSubmit={submit}
        >
          <label>
            {t('Base URL')}
            <input
              name="baseUrl"
              type="url"
              required
              defaultValue={model?.baseUrl ?? 'http://localhost:11434/v1'}
            />
          </label>
          <label>
            {t('Key (optional)')}
            <input name="apiKey" type="password" autoComplete="off" defaultValue={model?.apiKey} />
          </label>
          <label>
            {t('Model name')}
            <input
              name="model"
              required
              list="model-names"
              placeholder="llama3.2"
              defaultValue={model?.model}
              onFocus={({ currentTarget: { form } }) => form && setServer(valuesOf(form))}
            />
          </label>
          {server && <ModelNames {...server} />}
          <button>{t('Use this model')}</button>
          <button type="button" data-closes-menu onClick={() => close(null)}>
            {t('Use the local responder')}
          </button>
        </form>
      )}
    </>
  );
}
