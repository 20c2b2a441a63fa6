// A bare app on assistant-ui's own primitives.
import {
  ActionBarPrimitive as Actions,
  AssistantRuntimeProvider,
  BranchPickerPrimitive as Branches,
  ComposerPrimitive as Composer,
  MessagePrimitive,
  ThreadListItemPrimitive as Item,
  ThreadListPrimitive as Threads,
  ThreadPrimitive as Thread,
  useAuiState,
} from '@assistant-ui/react';
import { useChat } from 'cubbyfs';
import { useCubbyRuntime } from 'cubbyfs/assistant-ui';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';

let count = 0;
async function* respond({ history }) {
  const [{ content, role }] = await history(1);
  if (role === 'user' && content === 'tool')
    return yield { type: 'tool-input-available', toolCallId: 'a', toolName: 'add', input: {} };
  yield `${content} ${++count}`;
  if (content === 'slow') await new Promise(() => {});
}
const tools = { add: { needsApproval: true, run: () => 3 } };
const expose = (chat, runtime) => Object.assign(window, { chat, runtime });

const PARTS = {
  Text: ({ text }) => <p data-text>{text}</p>,
  tools: {
    Fallback: ({ toolName, result, respondToApproval }) =>
      result ? (
        `${toolName} gave ${result}`
      ) : (
        <button onClick={() => respondToApproval({ approved: true })}>Approve</button>
      ),
  },
};

function Message() {
  const role = useAuiState(({ message }) => message.role);
  const status = useAuiState(({ message }) => message.status);
  const attachments = useAuiState(({ message }) => message.attachments);
  return (
    <MessagePrimitive.Root data-state={status?.type}>
      <MessagePrimitive.Parts components={PARTS} />
      {attachments?.map(({ id, name, content }) => (
        <img key={id} alt={name} src={content[0]?.image} width={20} />
      ))}
      <Branches.Root hideWhenSingleBranch>
        <Branches.Previous>Previous</Branches.Previous>
      </Branches.Root>
      {role === 'user' ? (
        <Actions.Edit>Edit</Actions.Edit>
      ) : (
        <Actions.Reload>Reload</Actions.Reload>
      )}
    </MessagePrimitive.Root>
  );
}

const EditComposer = () => (
  <Composer.Root>
    <Composer.Input aria-label="Edited" />
    <Composer.Send>Save</Composer.Send>
  </Composer.Root>
);
const ThreadListItem = () => (
  <Item.Trigger>
    <Item.Title />
  </Item.Trigger>
);

function Earlier({ runtime }) {
  const hasEarlier = useAuiState(({ thread }) => thread.hasEarlier);
  return hasEarlier && <button onClick={() => runtime.thread.loadEarlier()}>Earlier</button>;
}

function App() {
  const chat = useChat({ respond, tools });
  const runtime = useCubbyRuntime(chat);
  expose(chat, runtime);
  return (
    <AssistantRuntimeProvider runtime={runtime}>
      <Threads.New>New thread</Threads.New>
      <nav>
        <Threads.Items components={{ ThreadListItem }} />
      </nav>
      <Earlier runtime={runtime} />
      <Thread.Messages components={{ Message, EditComposer }} />
      <Composer.Root>
        <Composer.AddAttachment>Attach</Composer.AddAttachment>
        <Composer.Input aria-label="Message" />
        <Composer.Send>Send</Composer.Send>
        <Composer.Cancel>Cancel</Composer.Cancel>
      </Composer.Root>
    </AssistantRuntimeProvider>
  );
}

createRoot(document.getElementById('root')).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
