import type { Meta, StoryObj } from '@storybook/react-vite';
import { useState } from 'react';
import GroupChat from '../examples/GroupChat';
import { inTheDark } from '../support/inTheDark';
import { Prepared } from '../support/Prepared';
import { simulatedServer } from '../support/simulatedServer';
import { enter, press, see, steps } from '../support/steps';
import { seeded } from '../support/storage';

function Scene() {
  const [server] = useState(simulatedServer);
  const make = seeded(async (chat) => {
    await chat.createConversation({
      convId: 'hike',
      title: 'Saturday hike',
      order: 'time',
      tags: ['friends'],
    });
    await chat.putMessages({ convId: 'hike', messages: server.pageOf('hike'), gapBefore: true });
    await chat.markRead({ convId: 'hike', key: 'post-146' });
    await chat.createConversation({
      convId: 'work',
      title: 'Release',
      order: 'time',
      tags: ['work'],
    });
    await chat.putMessages({ convId: 'work', messages: server.pageOf('work') });
  });
  return (
    <>
      <p>
        <button onClick={server.chatter}>Let the others write</button>{' '}
        <label>
          <input type="checkbox" onChange={(event) => server.setOnline(!event.target.checked)} />{' '}
          The server is down
        </label>
      </p>
      <Prepared make={make}>{(fs) => <GroupChat fs={fs} server={server} />}</Prepared>
    </>
  );
}

export default {
  title: 'Guides/Group chat',
  tags: ['!autodocs'],
  render: () => <Scene />,
} satisfies Meta;

/**
 * A timeline against a simulated server, which delays, reorders and repeats its events, and refuses to delete a
 * message that has a like. Let the others write while it is down, and there is a gap to scroll into.
 */
export const Default: StoryObj = {
  play: steps(
    see('New messages'),
    enter('Message', 'See you there'),
    press('Send'),
    see('You: See you there'),
  ),
};
export const InTheDark: StoryObj = { ...Default, decorators: inTheDark };
