import { useChat, type Fs, type VersionedFs } from 'cubbyfs';
import { fileTools } from 'cubbyfs/tools';
import { ChatView, FileTree, useErrorText } from 'cubbyfs/ui';
import { useEffect, useMemo, useState } from 'react';
import { createPortal } from 'react-dom';
import { addSampleNotes, SAMPLES } from '../assistant/sampleNotes';
import { scriptedResponder, SUGGESTIONS } from '../assistant/scriptedResponder';
import { KeyRequest, ModelSetting, useModel } from '../ModelSetting';
import { t } from '../language';
import { Note } from '../notes/Note';
import { withVersions } from '../notes/withVersions';

const PANES = ['Files', 'Note', 'Chat'] as const;

function Workspace({
  storage,
  fs,
  menu,
}: {
  storage: Fs;
  fs: VersionedFs;
  menu: HTMLElement | null;
}) {
  const { model, keyless, choose, respond, makeTitle } = useModel();
  const tools = useMemo(() => fileTools(fs), [fs]);
  // Its own space keeps these conversations apart from those of the Chat page.
  const chat = useChat({
    fs: storage,
    space: 'assistant',
    respond: model ? respond : scriptedResponder,
    makeTitle,
    tools,
  });
  const [path, setPath] = useState<string | null>(null);
  const errorText = useErrorText();
  const [error, setError] = useState('');
  // A narrow screen shows one pane at a time.
  const [pane, setPane] = useState('Chat');

  useEffect(() => {
    addSampleNotes(fs).then(
      () => setPath((chosen) => chosen ?? `${SAMPLES}/trip.md`),
      (cause: Error) =>
        setError(`${t('The sample notes could not be written.')} ${errorText(cause)}`),
    );
  }, [fs, errorText]);

  function open(chosen: string | null) {
    setPath(chosen);
    if (chosen !== null && pane === 'Files') setPane('Note');
  }

  return (
    <div className="demo-page assistant" data-pane={pane}>
      <div className="assistant-tabs" role="group" aria-label={t('Panes')}>
        {PANES.map((each) => (
          <button key={each} aria-pressed={each === pane} onClick={() => setPane(each)}>
            {t(each)}
          </button>
        ))}
      </div>
      <FileTree fs={fs} selected={path} onSelect={open} />
      {path === null ? (
        <p className="note">{error || t('Choose a note.')}</p>
      ) : (
        <Note fs={fs} path={path} onOpen={open} />
      )}
      <ChatView
        chat={chat}
        suggestions={SUGGESTIONS.map((text) => t(text))}
        labels={{
          assistant: model?.model ?? t('Scripted responder'),
          welcome: model
            ? t('What shall I do with your notes?')
            : t('A scripted responder stands in for a model. Try one of these.'),
        }}
      />
      {keyless && <KeyRequest model={keyless} onChange={choose} />}
      {menu && createPortal(<ModelSetting model={model} onChange={choose} />, menu)}
    </div>
  );
}

export function Assistant({ fs, menu }: { fs: Fs | null; menu: HTMLElement | null }) {
  return fs ? (
    <Workspace storage={fs} fs={withVersions(fs)} menu={menu} />
  ) : (
    <p>{t('No storage is open.')}</p>
  );
}
