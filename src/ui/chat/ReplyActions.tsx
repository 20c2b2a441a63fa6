'use client';
import { isCall, toolNameOf } from '../../chat/format/parts.js';
import type { Message } from '../../chat/types.js';
import { fill, useLabels } from '../common/labels.js';
import type { View } from './view.js';

/** Asks about each of a reply's calls that waits for approval, and shows what it would be given. */
export function Approvals({ view, message }: { view: View; message: Message }) {
  const labels = useLabels();
  const { id, parts = [] } = message;
  const waiting = parts.filter(isCall).filter(({ state }) => state === 'approval-requested');
  return waiting.map((call) => {
    const { toolCallId } = call;
    const question = fill(labels.confirmTool, { name: toolNameOf(call) });
    const decide = (approved: boolean) => () =>
      void view.attempt(view.store.getState().approveTool({ id, toolCallId, approved }));
    return (
      <div key={toolCallId} className="cubby-approval" role="group" aria-label={question}>
        <span dir="auto">{question}</span>
        <code>{JSON.stringify(call.input, null, 2)}</code>
        <div className="cubby-prompt">
          <button type="button" className="cubby-button" onClick={decide(false)}>
            {labels.deny}
          </button>
          <button type="button" className="cubby-button cubby-primary" onClick={decide(true)}>
            {labels.approve}
          </button>
        </div>
      </div>
    );
  });
}
