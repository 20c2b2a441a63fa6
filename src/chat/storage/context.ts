import {
  checkFs,
  checkInteger,
  checkRecord,
  checkString,
  invalidArgument,
} from '../../base/arguments.js';
import { hasCode, toFsError } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { ChatEvents } from './events.js';
import { Space } from './Space.js';
import { namespaceFolder, spaceFolder } from './format/names.js';
import { Reader } from './read/Reader.js';
import type { Author, AnyChat, InSpace } from '../types.js';
import { checkAuthor } from './format/messageInput.js';
import { checkOrder } from './write/conversation.js';

export interface ChatOptions {
  fs: Fs;
  /** The top folder of the chat's files. Default `chat`. */
  namespace?: string | undefined;
  /** Messages in each file of a new conversation; an existing one keeps its own. Default 200. */
  chunkSize?: number | undefined;
  /** The space of calls that name none. Default `''`. */
  space?: string | undefined;
  /** With `'time'`, new conversations are timelines: sorted by `ts`, with no branches. */
  order?: 'time' | undefined;
  /** The user of this device. Their own messages are never unread. */
  me?: Author | undefined;
}

export type ReplyListener = (space: Space, convId: string) => void;

/** What a chat's methods, its store and its importers share. */
export interface ChatContext {
  fs: Fs;
  /** The top folder of the chat's files. */
  root: string;
  events: ChatEvents;
  /** Told of this chat's own replies on every delta. */
  replyListeners: Set<ReplyListener>;
  spaceOf(options?: InSpace): Space;
  /** Runs a public call: checks `options`, finds its space, and makes any failure an `FsError`. */
  run<T>(options: InSpace, work: (space: Space) => Promise<T>): Promise<T>;
  /** Drops all text held in memory. */
  forget(): void;
}

export function createContext(options: ChatOptions): ChatContext {
  checkRecord('The options', options);
  const { fs, namespace = 'chat', chunkSize = 200, space: defaultSpace = '' } = options;
  checkFs('fs', fs);
  checkString('namespace', namespace);
  checkString('space', defaultSpace);
  checkInteger('chunkSize', chunkSize, 1);
  checkAuthor('me', options.me);
  const settings = { chunkSize, order: checkOrder(options.order), me: options.me };
  const reader = new Reader(fs);
  const events = new ChatEvents(fs, namespaceFolder(namespace));
  const spaces = new Map<string, Space>();

  function spaceOf({ space: name = defaultSpace }: InSpace = {}) {
    checkString('space', name);
    const space =
      spaces.get(name) ??
      new Space(name, spaceFolder(namespace, name), { settings, reader, events });
    spaces.set(name, space);
    return space;
  }

  function forget() {
    reader.forget();
    for (const { list } of spaces.values()) list.remember(undefined);
  }

  async function run<T>(callOptions: InSpace, work: (space: Space) => Promise<T>) {
    try {
      checkRecord('The options', callOptions);
      return await work(spaceOf(callOptions));
    } catch (error) {
      if (hasCode(error, 'LOCKED')) forget();
      throw toFsError(error);
    }
  }

  return {
    fs,
    root: namespaceFolder(namespace),
    events,
    replyListeners: new Set(),
    spaceOf,
    run,
    forget,
  };
}

/** An enumerable key, so that a chat which an app has spread into a wrapper still carries it. */
export const CONTEXT = /* @__PURE__ */ Symbol('cubbyfs.chat');

export function contextOf(chat: AnyChat): ChatContext {
  const context = (chat as Partial<Record<typeof CONTEXT, ChatContext>> | null)?.[CONTEXT];
  if (context) return context;
  throw invalidArgument('chat', 'what createChat or useChat gives', chat);
}

export const isChat = (value: object): boolean => CONTEXT in value;

export const fsOf = (chat: AnyChat): Fs => contextOf(chat).fs;

/** Unlike `subscribe`, this also reports that anything may have changed, as when a vault is locked. */
export const watchChat = (chat: AnyChat, onChange: () => void): (() => void) =>
  contextOf(chat).events.subscribe(onChange);
