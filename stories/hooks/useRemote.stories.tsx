import type { Meta, StoryObj } from '@storybook/react-vite';
import { folderRemote } from 'cubbyfs';
import { SyncSwitch } from '../examples/useRemote';
import { Prepared } from '../support/Prepared';
import { pretending } from '../support/pretendRemote';
import { press, see, steps } from '../support/steps';
import { DISK_FULL, failing, seeded } from '../support/storage';

const args = { path: '/notes' };
type Story = StoryObj<typeof args>;

const local = seeded();
const on =
  (makeRemote: ReturnType<typeof seeded>): Story['render'] =>
  ({ path }) => (
    <Prepared make={makeRemote}>
      {(remote) => (
        <Prepared make={local}>
          {(fs) => <SyncSwitch fs={fs} kind={pretending(folderRemote(), remote)} path={path} />}
        </Prepared>
      )}
    </Prepared>
  );

export default {
  title: 'Hooks/useRemote',
  args,
  argTypes: {
    path: {
      description: 'The folder that the example syncs.',
      control: 'inline-radio',
      options: ['/notes', '/journal'],
    },
  },
  render: on(seeded()),
} satisfies Meta<typeof args>;

/** The remote is in memory here. */
export const Default: Story = {};

export const RemoteFull: Story = {
  tags: ['error'],
  render: on(failing(DISK_FULL)),
  play: steps(see('disconnected'), press('Connect'), see('Storage is full')),
};
