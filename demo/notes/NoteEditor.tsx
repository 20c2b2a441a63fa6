import { useVersionedFile, type VersionedFs } from 'cubbyfs';
import { EncodingChooser, useErrorText } from 'cubbyfs/ui';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { t } from '../language';
import { NoteHeading } from './NoteHeading';
import { NoteVersions } from './NoteVersions';

interface NoteEditorProps {
  fs: VersionedFs;
  path: string;
  /** Stands under the text. */
  notice: ReactNode;
}

function explain(name: string, errorCode: string | null) {
  if (errorCode === 'QUOTA_EXCEEDED')
    return t('There is no room to save {name}. Free some space.', { name });
  if (errorCode === 'INVALID_ARGUMENT')
    return t('This text has a character that its encoding cannot store.');
  if (errorCode === 'UNSUPPORTED')
    return t(
      '{name} is not text, so it cannot be edited. You can preview or download it under Notes, in Browse.',
      { name },
    );
}

/** Edits one note. It is saved a second after each change, and what it replaces becomes a version. */
export function NoteEditor({ fs, path, notice }: NoteEditorProps) {
  const { textareaRef, ...note } = useVersionedFile(fs, path);
  const { content, status, error, errorCode, isDirty, versions } = note;
  const errorText = useErrorText();
  const [versionsOf, setVersionsOf] = useState<string>();
  const showsVersions = versionsOf === path;
  const name = path.slice(path.lastIndexOf('/') + 1);

  function onKeyDown(event: KeyboardEvent) {
    if (!(event.ctrlKey || event.metaKey) || event.altKey || event.defaultPrevented) return;
    const actions = { s: note.save, y: note.redo, z: event.shiftKey ? note.redo : note.undo };
    const action = actions[event.key.toLowerCase() as keyof typeof actions];
    if (!action) return;
    event.preventDefault();
    void action();
  }

  return (
    <section className="note" aria-label={t('Note')} onKeyDown={onKeyDown}>
      <div className="editor-actions">
        <NoteHeading name={name} />
        <small>
          {content !== null && (isDirty ? (error ? t('Not saved') : t('Saving…')) : t('Saved'))}
        </small>
        <button disabled={!note.canUndo} onClick={() => void note.undo()}>
          {t('Undo')}
        </button>
        <button disabled={!note.canRedo} onClick={() => void note.redo()}>
          {t('Redo')}
        </button>
        <button
          disabled={!versions.length}
          aria-expanded={showsVersions}
          onClick={() => setVersionsOf(showsVersions ? undefined : path)}
        >
          {t('Versions')}
        </button>
      </div>
      <EncodingChooser
        choices={note.encodingChoices}
        value={note.encoding}
        onChoose={note.chooseEncoding}
      />
      {error && (content !== null || !note.encodingChoices.length) && (
        <p role="alert">
          {explain(name, errorCode) ?? errorText(note)}{' '}
          {errorCode === 'INVALID_ARGUMENT' && isDirty && (
            <button onClick={() => note.setEncoding('utf-8')}>{t('Save as UTF-8')}</button>
          )}
          {errorCode !== 'INVALID_ARGUMENT' && isDirty && (
            <button onClick={() => void note.save()}>{t('Try again')}</button>
          )}
        </p>
      )}
      {status === 'ready' && content === null && (
        <p>{t('{name} is not in this storage.', { name })}</p>
      )}
      {showsVersions && (
        <NoteVersions
          fs={fs}
          path={path}
          encoding={note.encoding}
          versions={versions}
          onRestore={note.restore}
        />
      )}
      {content !== null && (
        <textarea
          ref={textareaRef}
          aria-label={t('Text of {name}', { name })}
          dir="auto"
          autoFocus={content === ''}
          readOnly={!fs.capabilities.writable}
          value={content}
          onChange={({ target }) => note.setContent(target.value)}
        />
      )}
      {notice}
    </section>
  );
}
