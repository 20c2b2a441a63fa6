import { notify } from '../../fs/changes.js';
import { isWithin } from '../../fs/paths.js';
import type { Change, Fs, Operation } from '../../fs/types.js';
import { decodeName, metaPath } from './format/names.js';
import type { ChatChange } from '../types.js';

/** `undefined` when anything may have changed: a folder above was moved, or a vault was locked. */
export type Listener = (change: ChatChange | undefined) => void;

const CHAT_FILE =
  /^((?:\/spaces\/([^/]+))?\/conv\/([^/]+))(?:$|\/(?:meta\.json$|chunks\b|replies\/(\d+)-))/;
const ABOVE_CONVERSATIONS = /^(\/spaces(\/[^/]+)?)?(\/conv)?$/;

/** Turns changes to files, by any tab or program, into changes to conversations. */
export class ChatEvents {
  /** How many changes to conversations were heard of that this chat did not make. */
  outsideCount = 0;
  private readonly fs: Fs;
  private readonly root: string;
  private readonly listeners = new Set<Listener>();
  /** Hashed folder names cannot be decoded, so those that were used are remembered. */
  private readonly hashed = new Map<string, ChatChange>();
  /** Paths that our own change is writing. It is announced once, when all of it is stored. */
  private readonly ownWrites = new Set<string[]>();
  private readonly queued = new Map<string, ChatChange>();
  private stopWatching: (() => void) | undefined;

  constructor(fs: Fs, root: string) {
    this.fs = fs;
    this.root = root;
  }

  remember(folder: string, conversation: ChatChange): void {
    if (folder.includes('%h')) this.hashed.set(folder, conversation);
  }

  subscribe(listener: Listener): () => void {
    const own: Listener = (change) => listener(change && { ...change });
    this.listeners.add(own);
    this.stopWatching ??= this.fs.watch(this.root, (change) => this.onFileChange(change));
    return () => {
      this.listeners.delete(own);
      if (this.listeners.size) return;
      this.stopWatching?.();
      this.stopWatching = undefined;
    };
  }

  async announce<T>(
    change: ChatChange,
    operations: Operation[],
    commit: () => Promise<T>,
  ): Promise<T> {
    const paths = operations.map(({ path }) => path);
    this.ownWrites.add(paths);
    try {
      const result = await commit();
      this.emit(change);
      return result;
    } catch (error) {
      // What was held back came from another tab, or is a part of ours that did get stored.
      if (paths.length < operations.length)
        this.emit({ space: change.space, convId: change.convId });
      throw error;
    } finally {
      this.ownWrites.delete(paths);
    }
  }

  emit(change: ChatChange | undefined): void {
    for (const listener of [...this.listeners])
      if (this.listeners.has(listener)) notify(listener, change);
  }

  /** One change touches several files, and is reported once. */
  private queue(change: ChatChange): void {
    if (!this.queued.size) {
      queueMicrotask(() => {
        const changes = [...this.queued.values()];
        this.queued.clear();
        for (const each of changes) this.emit(each);
      });
    }
    this.queued.set(JSON.stringify(change), change);
  }

  private onFileChange({ path }: Change): void {
    const relative = path.slice(this.root.length);
    if (isWithin(this.root, path) || ABOVE_CONVERSATIONS.test(relative)) {
      this.outsideCount++;
      return this.emit(undefined);
    }
    const [, folder, spaceName = '%', name = '', id] = CHAT_FILE.exec(relative) ?? [];
    if (!folder) return;
    for (const paths of this.ownWrites) {
      if (paths.includes(path)) return void paths.splice(paths.indexOf(path), 1);
    }
    this.outsideCount++;
    const report = ({ space, convId }: ChatChange) =>
      this.queue({ space, convId, ...(id && { id: Number(id) }) });
    const [space, convId] = [decodeName(spaceName), decodeName(name)];
    const known =
      space !== undefined && convId !== undefined
        ? { space, convId }
        : this.hashed.get(this.root + folder);
    if (known) return report(known);
    this.fs.readJson<ChatChange>(metaPath(this.root + folder)).then(
      (meta) => (typeof meta.convId === 'string' ? report(meta) : this.emit(undefined)),
      () => this.emit(undefined),
    );
  }
}
