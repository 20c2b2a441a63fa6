import type { Fs } from '../../fs/types.js';
import type { ChatEvents } from './events.js';
import { conversationFolder } from './format/names.js';
import { ConversationList } from './list/ConversationList.js';
import type { Reader } from './read/Reader.js';
import type { Author } from '../types.js';

/** The options of a chat that its spaces need. */
export interface Settings {
  /** For new conversations. */
  chunkSize: number;
  /** For new conversations. */
  order: 'time' | undefined;
  me: Author | undefined;
}

/** One tenant's conversations: where they are, and what reads, lists and announces them. */
export class Space {
  readonly fs: Fs;
  readonly name: string;
  /** The folder that holds `conv/`, `list/` and `drafts/`. */
  readonly root: string;
  readonly settings: Settings;
  readonly reader: Reader;
  readonly list: ConversationList;
  readonly events: ChatEvents;
  /** Told of each call of `putMessages`, which shows that the app's server can be reached. */
  readonly serverListeners = new Set<() => void>();

  constructor(name: string, root: string, shared: Pick<Space, 'settings' | 'reader' | 'events'>) {
    this.fs = shared.reader.fs;
    this.name = name;
    this.root = root;
    this.settings = shared.settings;
    this.reader = shared.reader;
    this.events = shared.events;
    this.list = new ConversationList(shared.reader, shared.events, root);
  }

  folderOf(convId: string): string {
    const folder = conversationFolder(this.root, convId);
    this.events.remember(folder, { space: this.name, convId });
    return folder;
  }
}
