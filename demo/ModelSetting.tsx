import type { Respond } from 'cubbyfs';
import { listModels, openAiCompatible } from 'cubbyfs/models';
import { useEffect, useState, type FormEvent } from 'react';
import { localResponder } from './localResponder';

export interface Model {
  baseUrl: string;
  model: string;
  apiKey: string;
}

/** The address and the model are remembered. The key lasts only as long as the tab. */
function loadModel(): Model | null {
  try {
    const saved = JSON.parse(localStorage.getItem('demo-model') ?? 'null') as Model | null;
    return saved && { ...saved, apiKey: sessionStorage.getItem('demo-key') ?? '' };
  } catch {
    return null;
  }
}

export function useModel() {
  const [model, setModel] = useState(loadModel);
  function choose(next: Model | null) {
    setModel(next);
    localStorage.setItem('demo-model', JSON.stringify(next && { ...next, apiKey: undefined }));
    sessionStorage.setItem('demo-key', next?.apiKey ?? '');
  }
  const remote: Respond | undefined = model ? openAiCompatible(model) : undefined;
  return { model, choose, respond: remote ?? localResponder, makeTitle: remote };
}

/** The server's models, and a note that counts them or says what is wrong. */
function useModelNames(baseUrl: string, apiKey: string) {
  const [found, setFound] = useState({ names: [] as string[], note: '' });
  useEffect(() => {
    const asking = new AbortController();
    const { signal } = asking;
    listModels({ baseUrl, apiKey, signal }).then(
      (models) => {
        const names = models.map(({ id }) => id);
        setFound({ names, note: `Models on this server: ${names.length}` });
      },
      (error: Error) => signal.aborted || setFound({ names: [], note: error.message }),
    );
    return () => asking.abort();
  }, [baseUrl, apiKey]);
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
        Model…{' '}
        <small>
          {model
            ? `Replies come from ${model.model}.`
            : 'Replies come from a local responder, not a model.'}
        </small>
      </button>
      {isOpen && (
        <form className="model-setting" aria-label="Model" onSubmit={submit}>
          <label>
            Base URL
            <input
              name="baseUrl"
              type="url"
              required
              defaultValue={model?.baseUrl ?? 'http://localhost:11434/v1'}
            />
          </label>
          <label>
            Key (optional)
            <input name="apiKey" type="password" autoComplete="off" defaultValue={model?.apiKey} />
          </label>
          <label>
            Model name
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
          <button>Use this model</button>
          <button type="button" onClick={() => close(null)}>
            Use the local responder
          </button>
        </form>
      )}
    </>
  );
}
