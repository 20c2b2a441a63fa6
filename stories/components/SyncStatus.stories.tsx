import type { Meta, StoryObj } from '@storybook/react-vite';
import { createChat, memoryFs, type Fs } from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import type { SyncStatusProps } from 'cubbyfs/ui';
import { SyncedChat } from '../examples/SyncStatus';
import { Prepared } from '../support/Prepared';
import { see, steps } from '../support/steps';
import { DISK_FULL, failing, seeded } from '../support/storage';

type Args = Omit<SyncStatusProps, 'sync'>;
type Story = StoryObj<Args>;

const local = seeded();
const on =
  (makeRemote: () => Promise<Fs>, makeLocal = local): Story['render'] =>
  (props) => (
    <Prepared make={makeRemote}>
      {(remote) => (
        <Prepared make={makeLocal}>
          {(fs) => <SyncedChat fs={fs} remote={remote} {...props} />}
        </Prepared>
      )}
    </Prepared>
  );

/** Gives the conversation `trip` a title on a device of its own. */
const titled = (title: string) =>
  seeded((chat) => chat.createConversation({ convId: 'trip', title }));

async function remoteOfAnotherDevice() {
  const remote = memoryFs();
  await createSync({ remote, chat: createChat({ fs: await titled('Lisbon in May')() }) }).run();
  return remote;
}

export default {
  title: 'Components/SyncStatus',
  args: { labels: { syncIdle: 'Synced', syncNow: 'Sync now' }, style: { padding: 20 } },
  render: on(seeded()),
} satisfies Meta<Args>;

/** The remote is in memory here. */
export const Default: Story = {};

/** Two devices have given one conversation different titles. */
export const Conflict: Story = {
  render: on(remoteOfAnotherDevice, titled('Summer holiday')),
  play: steps(see('Conflicts: 1')),
};

export const RemoteFull: Story = {
  tags: ['error'],
  render: on(failing(DISK_FULL)),
  play: steps(see('Storage is full')),
};
