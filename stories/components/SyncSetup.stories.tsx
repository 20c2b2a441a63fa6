import type { Meta, StoryObj } from '@storybook/react-vite';
import type { Fs } from 'cubbyfs';
import { dropboxRemote } from 'cubbyfs/dropbox';
import { s3Remote } from 'cubbyfs/s3';
import type { SyncSetupProps } from 'cubbyfs/ui';
import { webdavRemote } from 'cubbyfs/webdav';
import { SyncSettings } from '../examples/SyncSetup';
import { Prepared } from '../support/Prepared';
import { pretending } from '../support/pretendRemote';
import { press, see, steps } from '../support/steps';
import { failing, seeded } from '../support/storage';

type Args = Omit<SyncSetupProps, 'remote'>;
type Story = StoryObj<Args>;

const KINDS = [dropboxRemote({ clientId: 'story' }), webdavRemote(), s3Remote()];
const local = seeded();
const on =
  (makeRemote: () => Promise<Fs>): Story['render'] =>
  (props) => (
    <Prepared make={makeRemote}>
      {(remote) => (
        <Prepared make={local}>
          {(fs) => (
            <SyncSettings
              fs={fs}
              remotes={KINDS.map((kind) => pretending(kind, remote))}
              {...props}
            />
          )}
        </Prepared>
      )}
    </Prepared>
  );

export default {
  title: 'Components/SyncSetup',
  args: { labels: { remoteChoose: 'Sync through' }, style: { padding: 20 } },
  render: on(seeded()),
} satisfies Meta<Args>;

/** Every remote is in memory here, and accepts any login. */
export const Default: Story = {};

/** A new remote is encrypted unless the user says otherwise. */
export const Passphrase: Story = {
  play: steps(press('Sign in to Dropbox'), see('Repeat the passphrase')),
};

export const LoginRefused: Story = {
  tags: ['error'],
  render: on(failing({ code: 'PERMISSION_DENIED' })),
  play: steps(press('Sign in to Dropbox'), see('Sign in again')),
};
