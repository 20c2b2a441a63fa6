import type { Meta, StoryObj } from '@storybook/react-vite';
import { SyncedNotes } from '../examples/useSync';
import { Prepared } from '../support/Prepared';
import { see, steps } from '../support/steps';
import { DISK_FULL, failing, seeded } from '../support/storage';

const local = seeded();
const on = (makeRemote: ReturnType<typeof seeded>) => () => (
  <Prepared make={makeRemote}>
    {(remote) => (
      <Prepared make={local}>{(fs) => <SyncedNotes fs={fs} remote={remote} />}</Prepared>
    )}
  </Prepared>
);

export default { title: 'Hooks/useSync', render: on(seeded()) } satisfies Meta;

/** The remote is in memory here. */
export const Default: StoryObj = {};

export const RemoteFull: StoryObj = {
  tags: ['error'],
  render: on(failing(DISK_FULL)),
  play: steps(see('Storage is full')),
};
