import { useChat, type Fs } from 'cubbyfs';
import { ChatView } from 'cubbyfs/ui';
import { useState } from 'react';
import { ModelSetting, useModel } from '../ModelSetting';
import { addSampleHistory } from '../sampleHistory';
import { Transfer } from '../Transfer';

export function Chat({ fs }: { fs: Fs | null }) {
  const { model, choose, respond, makeTitle } = useModel();
  const chat = useChat({ fs, respond, makeTitle });
  const [note, setNote] = useState('');

  async function addSample() {
    const convId = `sample-${Date.now()}`;
    setNote('Adding…');
    try {
      await addSampleHistory(chat, convId, 10_000);
      await chat.select(convId);
      setNote('');
    } catch (error) {
      setNote((error as Error).message);
    }
  }

  const footer = (
    <>
      <button disabled={!fs} onClick={() => void addSample()}>
        Add 10,000 sample messages
      </button>
      <span role="status">{note}</span>
      <ModelSetting model={model} onChange={choose} />
    </>
  );

  return (
    <Transfer chat={chat} disabled={!fs} footer={footer}>
      <ChatView chat={chat} labels={{ assistant: model?.model ?? 'Local responder' }} />
    </Transfer>
  );
}
