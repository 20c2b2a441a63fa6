'use client';
import type { StoredMessage, StoredInput } from '../../chat/index.js';
import { GrowingTextarea } from '../common/GrowingTextarea.js';
import { isSubmitKey, onEscape } from '../common/keys.js';
import { useLabels } from '../common/labels.js';
import type { View } from './view.js';

interface MessageEditorProps {
  view: View;
  convId: string;
  message: StoredMessage;
  /** The text so far. The store keeps it, so that it outlives this component. */
  content: string;
  /** The app's server has the message, and must be told of the edit. */
  isOnServer: boolean;
  onDone: () => void;
}

/** The same question with other text. It keeps its files, its other parts and the app's fields. */
function reworded(message: StoredMessage, content: string): StoredInput {
  const { id, ts, key, status, $error, parts, $summary, $covers, $unseen, ...kept } = message;
  const others = parts?.filter(({ type }) => type !== 'text');
  return {
    ...kept,
    content,
    ...(others && { parts: [...others, { type: 'text', text: content }] }),
  };
}

/** A question to a model is asked again on a new branch. Any other message changes in place. */
export function MessageEditor(props: MessageEditorProps) {
  const { view, convId, message, content, onDone } = props;
  const labels = useLabels();
  const { setEdit } = view.store.getState();
  // A message with files still says something without its text.
  const hasFiles =
    !!message.$attachments?.length || !!message.parts?.some(({ type }) => type === 'file');
  const isEmpty = !content.trim() && !hasFiles;

  async function save() {
    const { id, role } = message;
    const { canRespond, page } = view.store.getState();
    const { send, stop, sendUpdate } = view.chat;
    if (content === message.content) return onDone();
    if (isEmpty) return;
    if (canRespond && role === 'user' && !page?.isTimeline) {
      onDone();
      stop();
      if (!(await view.attempt(send(reworded(message, content))))) setEdit(convId, id, content);
    } else {
      const change = { id, patch: { content } };
      const changing = props.isOnServer
        ? sendUpdate(change)
        : view.chat.updateMessage({ convId, ...change });
      if (await view.attempt(changing)) onDone();
    }
  }

  return (
    <div className="cubby-editor" onKeyDown={onEscape(onDone)}>
      <GrowingTextarea
        aria-label={labels.editMessage}
        value={content}
        onChange={(event) => setEdit(convId, message.id, event.target.value)}
        onFocus={({ target }) => target.setSelectionRange(target.value.length, target.value.length)}
        onKeyDown={(event) => {
          if (!isSubmitKey(event)) return;
          event.preventDefault();
          void save();
        }}
        autoFocus
      />
      <div className="cubby-prompt">
        <button type="button" className="cubby-button" onClick={onDone}>
          {labels.cancel}
        </button>
        <button
          type="button"
          className="cubby-button cubby-primary"
          aria-disabled={isEmpty}
          onClick={() => void save()}
        >
          {labels.save}
        </button>
      </div>
    </div>
  );
}
