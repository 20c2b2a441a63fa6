'use client';
import { useEffect, useState } from 'react';
import type { StoredMessage } from '../../chat/index.js';
import { IconButton } from '../common/Icon.js';
import { useLabels } from '../common/labels.js';
import type { View } from './view.js';

interface BranchStepperProps {
  view: View;
  convId: string;
  message: StoredMessage;
  /** The ids of all messages that share its parent, its own among them. */
  siblings: readonly number[];
  /** The message before it has the same role, which is what a deletion leaves behind. */
  repeatsRole: boolean;
  tabIndex: number;
}

async function switchTo({ isSwitching, chat, store, attempt }: View, convId: string, id: number) {
  isSwitching.setState(true);
  await attempt(chat.switchBranch({ convId, id }));
  // Selecting the open conversation waits until its page has been read again.
  const { activeId, select } = store.getState();
  if (activeId === convId) await select(convId);
  isSwitching.setState(false);
}

/**
 * Steps between a message's alternatives. A deleted reply's children move up beside the other
 * replies. Those are no alternatives to each other, so a button of its own leads from one to the other.
 */
export function BranchStepper(props: BranchStepperProps) {
  const { view, convId, siblings, repeatsRole, tabIndex } = props;
  const { id, role } = props.message;
  const labels = useLabels();
  const [strangers, setStrangers] = useState<number[] | undefined>(repeatsRole ? undefined : []);
  useEffect(() => {
    let isCurrent = true;
    const show = (all: StoredMessage[]) =>
      isCurrent && setStrangers(all.filter((each) => each.role !== role).map((each) => each.id));
    // If the roles cannot be read, every sibling is offered.
    view.chat.listBranches({ convId, id }).then(show, () => show([]));
    return () => void (isCurrent = false);
  }, [view, convId, id, role, siblings]);
  if (!strangers) return null;

  const peers = siblings.filter((each) => !strangers.includes(each));
  const index = peers.indexOf(id);
  const stranger = strangers.find((each) => each > id) ?? strangers[0];
  const button = (icon: 'previous' | 'next' | 'other', to: number | undefined) => (
    <IconButton
      icon={icon}
      label={labels[`${icon}Branch`]}
      tabIndex={tabIndex}
      disabled={!to}
      onClick={() => to && void switchTo(view, convId, to)}
    />
  );
  return (
    <>
      {peers.length > 1 && (
        <span className="cubby-branches">
          {button('previous', peers[index - 1])}
          <span dir="ltr">{`${index + 1} / ${peers.length}`}</span>
          {button('next', peers[index + 1])}
        </span>
      )}
      {stranger && button('other', stranger)}
    </>
  );
}
