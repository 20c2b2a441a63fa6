'use client';
// The buttons and questions above the rows of `FileTree` and `FileBrowser`.
import { childOf, nameOf } from '../../fs/paths.js';
import type { Entry } from '../../fs/types.js';
import { IconButton } from '../common/Icon.js';
import { fillCount } from '../common/format.js';
import { fill } from '../common/labels.js';
import { Confirm, ErrorNote, NameForm } from '../common/prompts.js';
import { useFileLabels } from './useFileLabels.js';
import type { Organizer } from './useOrganizer.js';

interface ToolsProps {
  organizer: Organizer;
  /** Where a new or moved entry goes. */
  folder: string;
}

export function ToolButtons({ organizer: { set, reset, isMarking }, folder }: ToolsProps) {
  const labels = useFileLabels();
  const askName = (kind: Entry['kind']) => set({ prompt: { asks: 'new', kind, folder } });
  return (
    <>
      <IconButton icon="newFile" label={labels.newFile} onClick={() => askName('file')} />
      <IconButton icon="newFolder" label={labels.newFolder} onClick={() => askName('directory')} />
      <IconButton
        icon="checks"
        label={labels.selectSeveral}
        aria-pressed={!!isMarking}
        onClick={() => (isMarking ? reset() : set({ isMarking: true }))}
      />
    </>
  );
}

interface QuestionProps extends ToolsProps {
  /** The control that had the focus is about to go. `path` is what was made or renamed. */
  onDone: (path?: string, madeKind?: Entry['kind']) => void;
  onRemoved?: (paths: string[]) => void;
}

function Question({ organizer, folder, onDone, onRemoved }: QuestionProps) {
  const { prompt, moving, markedPaths, changes, set, reset, attempt } = organizer;
  const labels = useFileLabels();
  if (!changes) return null;
  const cancel = () => (set({ prompt: undefined, error: undefined }), onDone());
  const describe = ([first = '', ...rest]: string[]) =>
    rest.length ? fillCount(labels.itemCount, rest.length + 1, labels) : nameOf(first);
  const button = (label: string, onClick: () => void) => (
    <button type="button" className="cubby-button" onClick={onClick}>
      {label}
    </button>
  );

  if (prompt?.asks === 'delete') {
    const { paths } = prompt;
    return (
      <Confirm
        question={fill(labels.confirmDeleteNamed, { name: describe(paths) })}
        action={labels.delete}
        onCancel={cancel}
        onConfirm={() => {
          reset();
          onDone();
          void attempt(changes.remove(paths)).then(() => onRemoved?.(paths));
        }}
      />
    );
  }
  if (prompt) {
    const kind = prompt.asks === 'new' ? prompt.kind : undefined;
    const submit = async (name: string) => {
      const path = await (prompt.asks === 'new'
        ? changes.create(prompt.kind, prompt.folder, name)
        : changes.rename(prompt.path, name));
      reset();
      onDone(path, kind);
    };
    return (
      <NameForm
        key={JSON.stringify(prompt)}
        label={kind ? labels[kind === 'file' ? 'newFile' : 'newFolder'] : labels.name}
        initial={prompt.asks === 'rename' ? nameOf(prompt.path) : ''}
        onSubmit={(name) => void attempt(submit(name), childOf(folder, name))}
        onCancel={cancel}
      />
    );
  }
  if (moving) {
    const values = { name: describe(moving), folder: nameOf(folder) || labels.files };
    return (
      <div className="cubby-prompt">
        <span role="status" dir="auto">
          {fill(labels.confirmMove, values)}
        </span>
        {button(labels.cancel, () => (reset(), onDone()))}
        {button(labels.moveHere, () => (void organizer.move(moving, folder), onDone()))}
      </div>
    );
  }
  const [path] = markedPaths;
  if (path === undefined) return null;
  return (
    <div className="cubby-prompt">
      <span role="status">{fillCount(labels.selectedCount, markedPaths.length, labels)}</span>
      {markedPaths.length === 1 &&
        button(labels.rename, () => set({ prompt: { asks: 'rename', path } }))}
      {button(labels.move, () => {
        set({ moving: markedPaths, marked: new Set(), isMarking: false });
        onDone();
      })}
      {button(labels.delete, () => set({ prompt: { asks: 'delete', paths: markedPaths } }))}
    </div>
  );
}

/** It sits under the rows, so that they do not shift under the pointer when it appears. */
export function Questions(props: QuestionProps) {
  const { error, set } = props.organizer;
  return (
    <div className="cubby-questions">
      {error && <ErrorNote error={error} onDismiss={() => set({ error: undefined })} />}
      <Question {...props} />
    </div>
  );
}
