'use client';
import { records } from '../../../base/fields.js';
import { hasResult, toolNameOf, type Call, type StoredMessage } from '../../../chat/index.js';
import { reasonText } from '../../common/failures.js';
import { fill, useLabels, type Labels } from '../../common/labels.js';
import { useChangeViews } from '../changes/useChangeViews.js';
import { Default, useDrawing, type ToolPart } from '../slots.js';
import type { View } from '../view.js';
import { Fold } from './Fold.js';
import { FilePart } from './references.js';
import { Text } from './Text.js';

interface CallProps {
  view: View;
  message: StoredMessage;
  call: Call;
}

export function Value({ label, value }: { label?: string; value: unknown }) {
  if (value === undefined) return null;
  return (
    <div className="cubby-value">
      {label && <small className="cubby-small">{label}</small>}
      <Text text={typeof value === 'string' ? value : JSON.stringify(value, null, 2)} />
    </div>
  );
}

function stateOf(call: Call, { status }: StoredMessage) {
  if (call.state === 'output-error') return 'toolFailed';
  if (call.approval?.isCancelled) return 'toolCancelled';
  if (call.state === 'output-denied' || call.approval?.approved === false) return 'toolDenied';
  if (hasResult(call) || call.output !== undefined) return 'toolDone';
  // The reply ended while the model was still writing this call.
  if (call.state === 'input-streaming' && status && status !== 'streaming') return 'toolCancelled';
  const isRunning = status === 'streaming' && call.state !== 'approval-requested';
  return isRunning ? 'toolRunning' : 'toolWaiting';
}

/** Asks about a call that waits for approval, and shows its change, or else what the tool would be given. */
export function Approval({ view, message, call }: CallProps) {
  const labels = useLabels();
  const views = useChangeViews(!!call.$change);
  // No button is offered before the change can be seen.
  if (views === undefined) return null;
  const { toolCallId } = call;
  const change = views?.plannedChange(message, call);
  const question =
    views && change
      ? views.questionOf(change, labels)
      : fill(labels.confirmTool, { name: toolNameOf(call) });
  const choice = (label: string, approved: boolean, all?: true) => (
    <button
      type="button"
      className={approved && !all ? 'cubby-button cubby-primary' : 'cubby-button'}
      onClick={({ currentTarget }) => {
        currentTarget.closest('article')?.focus({ preventScroll: true });
        void view.attempt(view.chat.approveTool({ id: message.id, toolCallId, approved, all }));
      }}
    >
      {label}
    </button>
  );
  return (
    <div
      className="cubby-approval"
      role="group"
      aria-label={question}
      data-change={!!change || undefined}
    >
      <span dir="auto">{question}</span>
      {views && change ? <views.ChangeDiff change={change} /> : <Value value={call.input} />}
      <div className="cubby-prompt">
        {choice(labels.deny, false)}
        {change && choice(labels.approveAll, true, true)}
        {choice(labels.approve, true)}
      </div>
    </div>
  );
}

/** The file that a call is about, so that several calls of one tool can be told apart. */
function subjectOf({ input }: Call): string {
  const { path, from } = (input ?? {}) as { path?: unknown; from?: unknown };
  const subject = path ?? from;
  return typeof subject === 'string' ? ` ${subject.slice(0, 200)}` : '';
}

const FILE_TOOLS = /* @__PURE__ */ new Map<string, keyof Labels>([
  ['list_files', 'toolListFiles'],
  ['search_files', 'toolSearchFiles'],
  ['read_file', 'toolReadFile'],
  ['write_file', 'toolWriteFile'],
  ['edit_file', 'toolEditFile'],
  ['move_file', 'toolMoveFile'],
  ['delete_file', 'toolDeleteFile'],
]);

/** The file tools are named in the user's language, and any other tool by its own name. */
function titleOf(call: Call, labels: Labels): string {
  const name = toolNameOf(call);
  const key = FILE_TOOLS.get(name);
  return key ? labels[key] + subjectOf(call) : fill(labels.tool, { name: name + subjectOf(call) });
}

export function ToolCall({ view, message, call }: CallProps) {
  const { ToolCall: Slot = Default } = useDrawing();
  return (
    <Slot message={message} part={call as ToolPart}>
      <StockCall {...{ view, message, call }} />
      {records(call.$pictures).map((picture, index) => (
        <FilePart key={index} part={{ ...picture, type: 'file' }} />
      ))}
    </Slot>
  );
}

function StockCall({ view, message, call }: CallProps) {
  const labels = useLabels();
  if (call.state === 'approval-requested') return <Approval {...{ view, message, call }} />;
  const state = stateOf(call, message);
  const { type, toolCallId, toolName, ...fields } = call;
  const summary = (
    <>
      <bdi>{titleOf(call, labels)}</bdi>
      <small className="cubby-small">{labels[state]}</small>
    </>
  );
  return (
    <Fold summary={summary} state={state}>
      {() => (
        <>
          {/* A call that an app stored in a shape of its own is shown whole. */}
          <Value label={labels.toolInput} value={call.state ? call.input : fields} />
          <Value
            label={labels.toolResult}
            value={
              call.state &&
              (typeof call.errorText === 'string'
                ? reasonText(call.errorText, labels)
                : call.output)
            }
          />
        </>
      )}
    </Fold>
  );
}
