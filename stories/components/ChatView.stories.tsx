import type { Meta, StoryObj } from '@storybook/react-vite';
import { memoryFs, useChat, type Fs } from 'cubbyfs';
import { fileTools } from 'cubbyfs/tools';
import { ChatView, type ChatComponents, type ChatViewProps } from 'cubbyfs/ui';
import App from '../examples/ChatView';
import { inTheDark } from '../support/inTheDark';
import { seedConversations, seedParts } from '../support/seeds';
import { addSampleNotes } from '../../demo/assistant/sampleNotes';
import { scriptedResponder, SUGGESTIONS } from '../../demo/assistant/scriptedResponder';
import { Prepared } from '../support/Prepared';
import { enter, press, see, steps } from '../support/steps';
import { BLOCKED, DISK_FULL, failing, seeded, stalled, type Seed } from '../support/storage';
import { WithChat, type MakeFs } from '../support/WithChat';

type Args = Omit<ChatViewProps, 'chat'>;
type Story = StoryObj<Args>;

const on =
  (make: MakeFs): Story['render'] =>
  (props) => <WithChat make={make}>{(chat) => <ChatView chat={chat} {...props} />}</WithChat>;

export default {
  title: 'Components/ChatView',
  args: {
    labels: { placeholder: 'Write a message', newChat: 'New chat' },
    markdown: true,
    stopAtReplyStart: false,
    style: { height: 560 },
  },
  render: on(seeded(seedConversations)),
} satisfies Meta<Args>;

const short = { style: { height: 320 } };

export const Default: Story = {};

/** The code under Usage, on your browser's real IndexedDB. Send a message, then reload. */
export const Stored: Story = { render: () => <App />, parameters: { controls: { disable: true } } };

export const Dark: Story = { decorators: inTheDark };

/** Reasoning, tool calls, Markdown, a picture, a source, and a call that waits for approval. */
export const Parts: Story = { render: on(seeded(seedParts)), play: steps(see('Naismith')) };
export const PartsInTheDark: Story = { ...Parts, decorators: inTheDark };

const components: ChatComponents = {
  Header: ({ children }) => (
    <>
      {children}
      <small>llama3.2</small>
    </>
  ),
  Avatar: ({ message }) => <b aria-hidden>{message.role === 'user' ? 'Me' : 'AI'}</b>,
  SidebarFooter: () => <small>Stored on this device</small>,
};

/** The header, avatars and a footer under the list are the app's own. */
export const Slots: Story = { args: { components } };
export const SlotsInTheDark: Story = { ...Slots, decorators: inTheDark };

export const Suggestions: Story = {
  args: { ...short, suggestions: ['Show me some Markdown', 'Write a long answer'] },
  render: on(seeded()),
};
export const SuggestionsInTheDark: Story = { ...Suggestions, decorators: inTheDark };
export const Narrow: Story = { args: { style: { width: 360, height: 560 } } };

export const RightToLeft: Story = {
  args: {
    ...short,
    labels: {
      newChat: 'محادثة جديدة',
      placeholder: 'اكتب رسالة',
      today: 'اليوم',
      yesterday: 'أمس',
    },
  },
  render: (props) => (
    <div dir="rtl">
      <WithChat make={seeded(seedConversations)} convId="خطة السفر">
        {(chat) => <ChatView chat={chat} {...props} />}
      </WithChat>
    </div>
  ),
};

const seedSearchable: Seed = async (chat, fs) => {
  const messages = [{ content: 'Meet at the Café?' }, { content: '今天天气很好' }];
  await chat.addMessages({ convId: 'plans', messages });
  await seedConversations(chat, fs);
};

/** Type “cafe” or “天气” in the search box. */
export const Search: Story = { render: on(seeded(seedSearchable)) };
export const Empty: Story = { args: short, render: on(seeded()) };
export const Loading: Story = { tags: ['waits'], args: short, render: on(stalled) };

/** The message stays on screen, and can be sent again. */
export const StorageFull: Story = {
  tags: ['error'],
  args: short,
  render: on(failing(DISK_FULL)),
  play: steps(see('No messages yet'), enter('Message', 'Hello'), press('Send'), see('Not saved')),
};

export const StorageBlocked: Story = {
  tags: ['error'],
  args: short,
  render: on(failing(BLOCKED)),
  play: steps(see('Storage is not available')),
};

function Assistant({ fs, ...props }: Args & { fs: Fs }) {
  const chat = useChat({ fs, respond: scriptedResponder, tools: fileTools(fs) });
  return <ChatView {...props} chat={chat} suggestions={SUGGESTIONS} />;
}

async function withNotes() {
  const fs = memoryFs();
  await addSampleNotes(fs);
  return fs;
}

/** With `fileTools`, a change is shown as a diff before it is made. A scripted responder stands in for the model. */
export const FileChange: Story = {
  render: (props) => (
    <Prepared make={withNotes}>{(fs) => <Assistant {...props} fs={fs} />}</Prepared>
  ),
  play: steps(press('Move the trip to Saturday'), see('Change /samples/trip.md?')),
};

/** The files that a reply has changed are listed under it, with Undo and then Redo. */
export const ChangedFiles: Story = {
  ...FileChange,
  play: steps(press('Tidy up my ideas'), press('Approve all'), see('That is done.')),
};
