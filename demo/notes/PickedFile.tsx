import { useFileSystemAccess } from 'cubbyfs';
import { EncodingChooser, useErrorText } from 'cubbyfs/ui';
import { StrictMode, useEffect, useState, type KeyboardEvent } from 'react';
import { createRoot } from 'react-dom/client';
import { Language, t } from '../language';

const asTextarea = (text: string) => text.replace(/\r\n?/g, '\n');

function explain(name: string, errorCode: string | null) {
  if (errorCode === 'CONFLICT') return t('{name} was changed by another program.', { name });
  if (errorCode === 'UNSUPPORTED' && name)
    return t('{name} is not text, so it cannot be edited.', { name });
  if (errorCode === 'INVALID_ARGUMENT')
    return t('This text has a character that its encoding cannot store.');
}

let host: HTMLElement | undefined;

function attachEditor(parent: HTMLElement | null) {
  if (!parent) return;
  if (!host) {
    host = document.createElement('div');
    createRoot(host).render(
      <StrictMode>
        <Language>
          <TextEditor />
        </Language>
      </StrictMode>,
    );
  }
  parent.append(host);
}

/**
 * The editor has a React root of its own, which stays mounted while another page is shown. So the
 * open file, the unsaved text and the question before the tab closes all outlive this component.
 */
export function PickedFile() {
  return <div className="picked-file" ref={attachEditor} />;
}

/** Opens, saves and reopens the user's own text files. */
function TextEditor() {
  const access = useFileSystemAccess({ id: 'demo-editor', remember: true });
  const { file, fileName, content, encoding, status, error, errorCode, isSupported } = access;
  const errorText = useErrorText();
  const [draft, setDraft] = useState<string | null>(null);
  const [isSaving, setIsSaving] = useState(false);

  // Opening a file ends the draft. Saving does not, since typing may go on meanwhile.
  const [shownFile, setShownFile] = useState(file);
  if (file !== shownFile) {
    setShownFile(file);
    if (!isSaving) setDraft(null);
  }

  const stored = asTextarea(content ?? '');
  const text = draft ?? stored;
  const isDirty = text !== stored;
  const isText = file === null || content !== null;
  const recents = access.recents.filter(({ kind }) => kind === 'file');
  const mayDiscard = () => !isDirty || confirm(t('Discard your unsaved changes?'));

  useEffect(() => {
    if (!isDirty) return;
    const warn = (event: Event) => event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isDirty]);

  function saving(result: Promise<boolean>) {
    setIsSaving(true);
    void result.then(() => setIsSaving(false));
  }

  const saveAs = () => saving(access.saveAs(fileName ?? 'untitled.txt', text));
  const save = () => (file ? saving(access.save(text)) : saveAs());

  function startNew() {
    setDraft(null);
    void access.close();
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (isText && !isSaving) save();
  }

  return (
    <section
      className="editor"
      aria-label={t('Text editor')}
      onKeyDown={onKeyDown}
      onDragOver={access.dropProps.onDragOver}
      onDrop={(event) => {
        if (!event.dataTransfer.types.includes('Files')) return;
        if (mayDiscard()) access.dropProps.onDrop(event);
        else event.preventDefault();
      }}
    >
      <div className="editor-actions" role="group" aria-label={t('File')}>
        <button type="button" disabled={isSaving} onClick={() => mayDiscard() && startNew()}>
          {t('New')}
        </button>
        <button
          type="button"
          disabled={isSaving}
          onClick={() => mayDiscard() && void access.open()}
        >
          {t('Open…')}
        </button>
        <button type="button" disabled={!isText || isSaving} onClick={save}>
          {isSupported ? t('Save') : t('Download')}
        </button>
        {isSupported && (
          <button type="button" disabled={!isText || isSaving} onClick={saveAs}>
            {t('Save as…')}
          </button>
        )}
        {recents.length > 0 && (
          <select
            aria-label={t('Recent files')}
            value=""
            disabled={isSaving}
            onChange={({ target }) =>
              mayDiscard() && void access.reconnect(recents.find(({ id }) => id === target.value))
            }
          >
            <option value="" disabled>
              {t('Recent files')}
            </option>
            {recents.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        )}
        {status === 'needs-permission' && !file && (
          <button type="button" onClick={() => mayDiscard() && void access.reconnect()}>
            {t('Reopen {name}', { name: recents[0]?.name ?? '' })}
          </button>
        )}
      </div>
      <p role="status">
        {[fileName ?? t('Untitled'), encoding, isDirty && t('unsaved changes')]
          .filter(Boolean)
          .join(' · ')}
      </p>
      {error && (isText || !access.encodingChoices.length) && (
        <p role="alert">{explain(fileName ?? '', errorCode) ?? errorText(access)}</p>
      )}
      {!isDirty && (
        <EncodingChooser
          choices={access.encodingChoices}
          value={encoding}
          onChoose={(chosen) => (setDraft(null), access.chooseEncoding(chosen))}
        />
      )}
      {errorCode === 'CONFLICT' && (
        <div className="editor-actions">
          <button type="button" onClick={() => saving(access.save(text, { force: true }))}>
            {t('Overwrite their changes')}
          </button>
          <button type="button" onClick={() => mayDiscard() && void access.reconnect(recents[0])}>
            {t('Load their version')}
          </button>
        </div>
      )}
      {errorCode === 'INVALID_ARGUMENT' && encoding !== 'utf-8' && (
        <div className="editor-actions">
          <button type="button" onClick={() => saving(access.save(text, { encoding: 'utf-8' }))}>
            {t('Save as UTF-8')}
          </button>
        </div>
      )}
      <textarea
        aria-label={t('Text')}
        placeholder={t('Type here, or drop a text file.')}
        rows={20}
        value={text}
        disabled={!isText}
        onChange={(event) => setDraft(event.target.value)}
      />
    </section>
  );
}
