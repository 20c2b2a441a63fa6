// The text of one file as it is edited. It outlives its components until that text is saved.
import { Listeners } from '../../base/Listeners.js';
import { toBytes } from '../../fs/bytes.js';
import { explicitType } from '../../fs/copy.js';
import { invalidArgument } from '../../base/arguments.js';
import { FsError, hasCode, ifFound } from '../../base/errors.js';
import { hashOf } from '../../base/hash.js';
import { randomId } from '../../base/ids.js';
import { createQueue, retryConflicts } from '../../base/locks.js';
import { sleep } from '../../base/sleep.js';
import { checkEncoding, type TextEncoding } from '../../fs/text/encodings.js';
import { loadMergeLines } from '../../fs/text/mergeLines.js';
import {
  encodeTextFile,
  encodingChoices,
  notText,
  readTextFile,
  whyNotText,
  type TextFile,
} from '../../fs/text/textFile.js';
import type { Change, Entry } from '../../fs/types.js';
import { isChosen, readChosenText, rememberEncoding } from '../../fs/text/chosenEncodings.js';
import { createKeeper } from '../../fs/local/keeper.js';
import { conflictCopyOf } from '../../fs/conflictCopies.js';
import type { FileVersion } from '../../wrappers/versioned/history.js';
import type { KeptEdit } from '../../wrappers/versioned/keptEdits.js';
import type { VersionedFs } from '../../wrappers/versioned/versionedFs.js';
import { pathAfter } from '../files/moves.js';
import { errorState, NO_ERROR } from '../status.js';
import { LOADING, type EditorState } from './editorState.js';
import { createGuard } from './guard.js';
import { applyKept, partToKeep } from './recovery.js';
import { nextKeystroke, type Keystroke } from './typing.js';

const MAX_UNDO_STEPS = 200;
/** Steady typing never pauses, so it is saved after this many delays at the latest. */
const MAX_DELAYS = 10;
/** Another tab's rename can be seen in storage before its event says where the file went. */
const EVENT_DELAY_MS = 500;

export type Editor = ReturnType<typeof createEditor>;

/** `onUse` is told when the editor gets something to hold on to, and when it has nothing left. `path` is normalized, if it is valid. */
export function createEditor(
  fs: VersionedFs,
  path: string,
  onUse: (isUsed: boolean) => void,
  given: TextEncoding | undefined,
) {
  const read = (bytes: Uint8Array) => readChosenText(fs, bytes, { encoding: given });
  const listeners = new Listeners();
  const queue = createQueue();
  const keeper = createKeeper<KeptEdit>(fs, 'edit');
  let state: EditorState = { ...LOADING, path };
  /** Oldest first. A stored version is read only when undo reaches it. */
  let past: (string | FileVersion)[] = [];
  let future: string[] = [];
  /** The last edit, while the next may still join its step of undo. */
  let keystroke: Keystroke | undefined;
  let stored: { version: string | undefined; content: string | null; hash?: number } | undefined;
  let sentHash: number | undefined;
  let lastDelayMs = Infinity;
  /** The file as it was last read, whose encoding and line ends a save keeps. */
  let original: TextFile | undefined;
  /** Why that file has no text. */
  let refusal: string | undefined;
  /** What the next save converts the file to. */
  let targetEncoding: TextEncoding | undefined;
  let followsRenames = false;
  /** An event has said that the file was removed, so it is no use to wait for one. */
  let wasRemoved = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let dirtySince: number | undefined;
  let stopWatching: (() => void) | undefined;
  let isRefreshWaiting = false;
  let isRecoveryDue = true;

  const guard = createGuard(save);

  async function keep() {
    const base = stored?.content ?? '';
    await keeper.keep({
      path,
      ...partToKeep(state.content ?? '', base),
      version: stored?.version,
      baseHash: stored ? (stored.hash ??= hashOf(base)) : hashOf(base),
      sentHash,
      delayMs: lastDelayMs,
    });
  }

  /** Unsaved text must hear of a rename, even when no component shows it. */
  function noteUse() {
    const isUsed = state.isDirty || listeners.size > 0;
    onUse(isUsed);
    if (isUsed) return;
    stopWatching?.();
    stopWatching = undefined;
  }

  function show(fields: Partial<EditorState>) {
    const wasDirty = state.isDirty;
    state = { ...state, ...fields, path, canUndo: past.length > 0, canRedo: future.length > 0 };
    if (state.isDirty !== wasDirty) guard(state.isDirty);
    if (state.isDirty) void keep();
    else if (wasDirty) keeper.drop();
    noteUse();
    listeners.emit();
  }

  /** Drops all text from memory. Unsaved edits stay in the keeper's record. */
  function forget(fields?: Partial<EditorState>) {
    keeper.abandon();
    [past, future, stored, original] = [[], [], undefined, undefined];
    keystroke = undefined;
    isRecoveryDue = true;
    show({ ...LOADING, ...fields });
  }

  function fail(error: unknown) {
    const failure = { status: 'error' as const, ...errorState(error) };
    // A locked vault's text must not stay in memory. Its record is encrypted.
    if (hasCode(error, 'LOCKED')) forget(failure);
    else show(failure);
  }

  /** Queues a read or write behind the earlier ones, and returns whether `work` succeeded. */
  const enqueue = (work: () => Promise<void>) =>
    queue(fs, () => {
      if (keeper.wasTaken()) forget();
      return work().then(
        () => true,
        (error: unknown) => (fail(error), false),
      );
    });

  function remember(content: string | null) {
    if (content !== null) past = [...past.slice(1 - MAX_UNDO_STEPS), content];
    future = [];
  }

  function hear(change: Change) {
    const to = followsRenames ? pathAfter(change, path) : undefined;
    wasRemoved = change.type === 'remove' && to === undefined;
    if (to !== undefined) {
      path = to;
      stopWatching?.();
      stopWatching = fs.watch(path, hear);
      show({});
    }
    refresh();
  }

  /** The file's entry, wherever a rename has taken it meanwhile. */
  async function locate(): Promise<Entry | undefined> {
    const askedPath = path;
    const entry = await ifFound(fs.stat(path));
    if (!entry && askedPath === path && followsRenames && stored?.version && !wasRemoved) {
      await sleep(EVENT_DELAY_MS);
      if (askedPath === path) return ifFound(fs.stat(path));
    }
    return askedPath === path ? entry : locate();
  }

  /** A file that was removed stays removed. Its text, unsaved edits included, is one `undo` away. */
  function showRemoved() {
    remember(state.content);
    stored = { version: undefined, content: null };
    show({
      content: null,
      encoding: null,
      encodingChoices: LOADING.encodingChoices,
      isDirty: false,
      versions: [],
      status: 'ready',
      ...NO_ERROR,
    });
  }

  /** Adds another writer's change to the unsaved text. If the two touch, theirs is kept as a copy. */
  async function takeIn(base: string, theirs: string | null, bytes: Uint8Array) {
    // Offline, the code that merges may be missing.
    const mergeLines = await loadMergeLines().catch(() => undefined);
    const content = theirs === null ? undefined : mergeLines?.(state.content ?? '', base, theirs);
    if (content === undefined) await fs.writeFile(conflictCopyOf(path, randomId(4)), bytes);
    else if (content !== state.content) {
      remember(state.content);
      show({ content });
    }
  }

  async function readVersion(version: string | undefined): Promise<string | undefined> {
    const file = version === undefined ? undefined : await ifFound(fs.getVersion(path, version));
    return file && (await read(await toBytes(file)))?.content;
  }

  /** Takes over the edits that a closed page, a lock or a failed save has left behind. */
  async function recover(storedContent: string | null) {
    isRecoveryDue = false;
    const take = async (edit: KeptEdit) => {
      const current = state.isDirty ? state.content : storedContent;
      const result = await applyKept(edit, current, () => readVersion(edit.version));
      const wasTypedOver = state.isDirty && state.content !== current;
      if ('aside' in result || wasTypedOver) {
        const text = 'aside' in result ? result.aside : result.text;
        await fs.writeFile(conflictCopyOf(path, randomId(4)), text);
      } else if (result.text !== current) {
        remember(current);
        change(result.text, edit.delayMs ?? Infinity);
        await keep();
      }
    };
    // A record that cannot be taken over now stays for the next editor, and the file still opens.
    await keeper.recover((edit) => edit.path === path, take).catch(() => {});
  }

  async function load(): Promise<void> {
    const entry = await locate();
    if (!entry && stored?.version) return showRemoved();
    const [readPath, version] = [path, entry?.version];
    let content = stored?.content ?? null;
    let text = original;
    let bytes: Uint8Array | undefined;
    let choices = state.encodingChoices;
    if (!stored || stored.version !== version) {
      bytes = entry && (await ifFound(fs.readFile(readPath)));
      if (entry && !bytes) return load();
      text = bytes && (await read(bytes));
      content = text?.content ?? null;
      refusal = bytes && !text ? whyNotText(bytes, given) : undefined;
      const isOpen = !text || isChosen(text);
      choices = bytes && isOpen ? await encodingChoices(bytes) : LOADING.encodingChoices;
    }
    const versions = await fs.versions(readPath);
    if (readPath !== path) return load();
    if (state.isDirty && stored && bytes && content !== stored.content)
      await takeIn(stored.content ?? '', content, bytes);
    const isFirst = !stored;
    if (isFirst)
      past = [
        ...versions.toReversed(),
        ...(state.isDirty && content !== null ? [content] : []),
        ...past,
      ];
    stored = { version, content };
    original = text;
    if (isRecoveryDue && !refusal && listeners.size) await recover(content);
    const encoding = targetEncoding ?? (content === null ? null : (text?.encoding ?? 'utf-8'));
    const facts = { versions, encoding, encodingChoices: choices };
    if (state.isDirty) return show({ ...facts, ...(isFirst && { status: 'ready', ...NO_ERROR }) });
    if (content !== state.content) remember(state.content);
    show({
      ...facts,
      content,
      status: refusal ? 'error' : 'ready',
      ...(refusal ? errorState(notText(path, refusal)) : NO_ERROR),
    });
  }

  function refresh() {
    if (isRefreshWaiting) return;
    isRefreshWaiting = true;
    void enqueue(() => {
      isRefreshWaiting = false;
      return load();
    });
  }

  async function writeOnce(): Promise<void> {
    if (!state.isDirty) return;
    // Text that was set before the first read must be saved in the file's own encoding too.
    if (!stored) await load();
    const old = await locate();
    if (!old && stored?.version) return showRemoved();
    // Another writer's change can be in storage before its event has come.
    if (old?.version !== stored?.version) return load().then(writeOnce);
    const [{ content }, encoding] = [state, targetEncoding];
    if (content === null) return;
    if (content !== stored?.content || encoding) {
      const bytes = await encodeTextFile(content, original, encoding);
      await rememberEncoding(fs, bytes, encoding ?? original?.encoding);
      sentHash = hashOf(content);
      await keep();
      const { version } = await fs.writeFile(path, bytes, {
        ...(old && fs.capabilities.metadata && { type: explicitType(old), metadata: old.metadata }),
        // Without this, a write that raced a rename or a removal would bring the old name back.
        ifVersion: old?.version ?? null,
      });
      stored = { content, version, hash: sentHash };
      refusal = undefined;
      if (encoding) original = await readTextFile(bytes, { encoding });
      if (encoding) show({ encodingChoices: LOADING.encodingChoices });
      if (encoding === targetEncoding) targetEncoding = undefined;
    }
    show({ isDirty: state.content !== content || !!targetEncoding, status: 'ready', ...NO_ERROR });
  }

  const write = () => retryConflicts(writeOnce);

  function save(): Promise<boolean> {
    clearTimeout(timer);
    dirtySince = undefined;
    return enqueue(write);
  }

  function change(content: string, delayMs: number) {
    followsRenames = true;
    lastDelayMs = delayMs;
    show({ content, isDirty: true });
    clearTimeout(timer);
    if (delayMs === Infinity) return;
    const waitedMs = Date.now() - (dirtySince ??= Date.now());
    timer = setTimeout(() => void save(), Math.min(delayMs, delayMs * MAX_DELAYS - waitedMs));
  }

  function stepBack(content: string, delayMs: number) {
    past = past.slice(0, -1);
    keystroke = undefined;
    if (state.content !== null) future = [...future, state.content];
    change(content, delayMs);
  }

  async function undoToVersion(delayMs: number) {
    for (let step = past.at(-1); step !== undefined; step = past.at(-1)) {
      if (typeof step === 'string') return stepBack(step, delayMs);
      const text = await readVersion(step.version);
      // The user has typed since, and that comes first.
      if (past.at(-1) !== step) return;
      if (text !== undefined && text !== state.content) return stepBack(text, delayMs);
      past = past.slice(0, -1);
    }
    show({});
  }

  return {
    get: () => state,
    subscribe: (listener: () => void) => {
      if (keeper.wasTaken()) forget();
      keeper.resume();
      listeners.add(listener);
      onUse(true);
      try {
        stopWatching ??= fs.watch(path, hear);
        refresh();
      } catch (error) {
        fail(error);
      }
      return () => {
        listeners.delete(listener);
        if (listeners.size) return;
        // If the save fails, an editor on another wrapper or in another tab may take over.
        if (state.isDirty) void save().then(() => listeners.size || keeper.release());
        else noteUse();
      };
    },
    save,
    /** The user is about to type, so the editor stays with this file if it is renamed. */
    noteFocus: () => void (followsRenames = true),
    setContent(content: string, delayMs: number) {
      if (typeof content !== 'string') {
        throw new FsError('INVALID_ARGUMENT', { path, message: 'The content must be a string.' });
      }
      if (content === state.content) return;
      keystroke = nextKeystroke(state.content ?? '', content, keystroke);
      if (!keystroke.continues) remember(state.content);
      change(content, delayMs);
    },
    setEncoding(encoding: TextEncoding, delayMs: number) {
      checkEncoding(encoding);
      if (encoding === state.encoding) return;
      targetEncoding = encoding;
      show({ encoding });
      if (state.content !== null) change(state.content, delayMs);
    },
    chooseEncoding: (encoding: TextEncoding) =>
      enqueue(async () => {
        if (!state.encodingChoices.some((choice) => choice.encoding === encoding))
          throw invalidArgument('encoding', 'one of encodingChoices', encoding);
        await write();
        await rememberEncoding(fs, await fs.readFile(path), encoding);
        // The steps of undo hold the text as it was misread.
        [past, future, stored] = [[], [], undefined];
        if (!state.isDirty) state = { ...state, content: null };
        await load();
      }),
    async undo(delayMs: number) {
      const step = past.at(-1);
      if (typeof step === 'string') stepBack(step, delayMs);
      else if (step) await enqueue(() => undoToVersion(delayMs));
    },
    async redo(delayMs: number) {
      const content = future.at(-1);
      if (content === undefined) return;
      future = future.slice(0, -1);
      if (state.content !== null) past = [...past, state.content];
      change(content, delayMs);
    },
    restore: (version: string) =>
      enqueue(async () => {
        // Read first, since saving the edits may push this version out.
        const file = await fs.getVersion(path, version);
        const { type, metadata } = state.versions.find((each) => each.version === version) ?? {};
        await write();
        followsRenames = true;
        await fs.writeFile(path, file, fs.capabilities.metadata ? { type, metadata } : {});
        await load();
      }),
  };
}
