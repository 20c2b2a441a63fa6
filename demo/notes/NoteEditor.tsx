import { useVersionedFile, type VersionedFs } from 'cubbyfs';
import { EncodingChooser } from 'cubbyfs/ui';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { NoteHeading } from './NoteHeading';
import { NoteVersions } from './NoteVersions';

interface NoteEditorProps {
  fs: VersionedFs;
  path: string;
  /** Stands under the text. */
  notice: ReactNode;
}

function explain(name: string, errorCode: string | null) {
  if (errorCode === 'QUOTA_EXCEEDED') return `There is no room to save ${name}. Free some space.`;
  if (errorCode === 'UNSUPPORTED')
    return `${name} is not text, so it cannot be edited. You can preview or download it under Notes, in Browse.`;
}

/** Edits one note. It is saved a second after each change, and what it replaces becomes a version. */
export function NoteEditor({ fs, path, notice }: NoteEditorProps) {
  const { textareaRef, ...note } = useVersionedFile(fs, path);
  const { content, status, error, errorCode, isDirty, versions } = note;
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
    <section className="note" aria-label="Note" onKeyDown={onKeyDown}>
      <div className="editor-actions">
        <NoteHeading name={name} />
        <small>{content !== null && (isDirty ? (error ? 'Not saved' : 'Saving…') : 'Saved')}</small>
        <button disabled={!note.canUndo} onClick={() => void note.undo()}>
          Undo
        </button>
        <button disabled={!note.canRedo} onClick={() => void note.redo()}>
          Redo
        </button>
        <button
          disabled={!versions.length}
          aria-expanded={showsVersions}
          onClick={() => setVersionsOf(showsVersions ? undefined : path)}
        >
          Versions
        </button>
      </div>
      <EncodingChooser
        choices={note.encodingChoices}
        value={note.encoding}
        onChoose={note.chooseEncoding}
      />
      {error && (content !== null || !note.encodingChoices.length) && (
        <p role="alert">
          {explain(name, errorCode) ?? error}{' '}
          {errorCode === 'INVALID_ARGUMENT' && isDirty && (
            <button onClick={() => note.setEncoding('utf-8')}>Save as UTF-8</button>
          )}
          {errorCode !== 'INVALID_ARGUMENT' && isDirty && (
            <button onClick={() => void note.save()}>Try again</button>
          )}
        </p>
      )}
      {status === 'ready' && content === null && <p>{name} is not in this storage.</p>}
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
          aria-label={`Text of ${name}`}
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
