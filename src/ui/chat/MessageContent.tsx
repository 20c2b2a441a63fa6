'use client';
import { memo } from 'react';
import { isCall, type StoredMessage } from '../../chat/index.js';
import { useChangeViews } from './changes/useChangeViews.js';
import { Attachments } from './parts/Attachments.js';
import { Parts } from './parts/Parts.js';
import { Approval } from './parts/ToolCall.js';
import { useDrawing } from './slots.js';
import type { View } from './view.js';

interface MessageContentProps {
  view: View;
  message: StoredMessage;
  /** It has no text of its own, and is drawn in the row of the answer that follows it. */
  leads?: boolean;
}

export const MessageContent = /* @__PURE__ */ memo(function MessageContent({
  view,
  message,
  leads = false,
}: MessageContentProps) {
  const { renderMessage, parser } = useDrawing();
  const { id, parts = [], $attachments } = message;
  const changeViews = useChangeViews(parts.some(({ $change }) => $change));
  const isWide = message.role === 'assistant' && !renderMessage && (!!parser || parts.length > 0);
  return (
    <div
      className="cubby-bubble"
      data-wide={isWide || undefined}
      data-lead-id={leads ? id : undefined}
    >
      {renderMessage ? renderMessage(message) : <Parts {...{ view, message, leads }} />}
      {/* A reply cannot go on without an answer, so the question is asked however it is drawn. */}
      {renderMessage &&
        parts
          .filter(isCall)
          .filter(({ state }) => state === 'approval-requested')
          .map((call) => <Approval key={call.toolCallId} {...{ view, message, call }} />)}
      {changeViews && <changeViews.ChangedFiles view={view} message={message} />}
      {$attachments && <Attachments view={view} attachments={$attachments} />}
    </div>
  );
});
