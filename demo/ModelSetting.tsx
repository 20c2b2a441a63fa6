import type { Respond } from 'cubbyfs';
import { openAiCompatible } from 'cubbyfs/models';
import { useState, type FormEvent } from 'react';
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
  const remote: Respond | undefined = model
    ? openAiCompatible({ ...model, maxCharacters: 60_000 })
    : undefined;
  return { model, choose, respond: remote ?? localResponder, makeTitle: remote };
}

export function ModelSetting({
  model,
  onChange,
}: {
  model: Model | null;
  onChange: (model: Model | null) => void;
}) {
  const [isOpen, setIsOpen] = useState(false);

  function close(next: Model | null) {
    onChange(next);
    setIsOpen(false);
  }

  function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const field = (name: keyof Model) => String(form.get(name)).trim();
    close({ baseUrl: field('baseUrl'), model: field('model'), apiKey: field('apiKey') });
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
            Model name
            <input name="model" required placeholder="llama3.2" defaultValue={model?.model} />
          </label>
          <label>
            Key (optional)
            <input name="apiKey" type="password" autoComplete="off" defaultValue={model?.apiKey} />
          </label>
          <button>Use this model</button>
          <button type="button" onClick={() => close(null)}>
            Use the local responder
          </button>
        </form>
      )}
    </>
  );
}
