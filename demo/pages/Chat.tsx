import { useChat, type Fs } from 'cubbyfs';
import { ChatView, useErrorText } from 'cubbyfs/ui';
import { useState } from 'react';
import { KeyRequest, ModelSetting, useModel } from '../ModelSetting';
import { t } from '../language';
import { addSampleHistory } from '../sampleHistory';
import { Transfer } from '../Transfer';
import { useConversationInUrl } from '../useConversationInUrl';

const SUGGESTIONS = [
  'Show me some Markdown',
  'Draw a diagram',
  'Write a long answer',
  'What happens if I reload?',
] as const;

export function Chat({ fs, menu }: { fs: Fs | null; menu: HTMLElement | null }) {
  const { model, keyless, choose, respond, makeTitle } = useModel();
  const chat = useChat({ fs, respond, makeTitle });
  const errorText = useErrorText();
  const [note, setNote] = useState('');
  useConversationInUrl(chat);

  async function addSample() {
    const convId = `sample-${Date.now()}`;
    setNote(t('Adding…'));
    try {
      await addSampleHistory(chat, convId, 10_000);
      await chat.select(convId);
      setNote('');
    } catch (error) {
      setNote(errorText(error));
    }
  }

  const controls = (
    <>
      <button data-closes-menu disabled={!fs} onClick={() => void addSample()}>
        {t('Add {count} sample messages', { count: 10_000 })}
      </button>
      <ModelSetting model={model} onChange={choose} />
    </>
  );

  return (
    <Transfer chat={chat} disabled={!fs} menu={menu} controls={controls}>
      <ChatView
        chat={chat}
        suggestions={SUGGESTIONS.map((text) => t(text))}
        labels={{ assistant: model?.model ?? t('Local responder') }}
      />
      {keyless && <KeyRequest model={keyless} onChange={choose} />}
      <div className="demo-toast" role="status">
        {note}
      </div>
    </Transfer>
  );
}
