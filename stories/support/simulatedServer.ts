import type { Author, MessageInput } from 'cubbyfs';

export interface Fields {
  likes?: string[];
}

interface Post extends Fields {
  key: string;
  ts: number;
  content: string;
  $author: Author;
  $replyTo?: string | undefined;
  $version?: number;
}

/** What the server tells of one room. */
export interface News {
  convId: string;
  /** The newest messages, on connecting. */
  page?: Post[];
  changed?: MessageInput<Fields>;
  deleted?: string;
  typing?: string;
}

interface Change {
  convId: string;
  key: string;
  type: 'update' | 'delete';
  patch?: MessageInput<Fields>;
  data?: unknown;
}

const PEOPLE: Author[] = [
  { id: 'blue', name: 'Blue' },
  { id: 'green', name: 'Green' },
];
const LINES = [
  'Shall we meet at ten?',
  'Ten works for me.',
  'I will bring the maps.',
  'The forecast says rain after lunch, so let us take the short way over the ridge.',
  'Who has the spare key?',
];

const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** A group chat's server in this page. Its events come late, out of order, and sometimes twice. */
export function simulatedServer() {
  const rooms = new Map<string, Map<string, Post>>();
  const listeners = new Set<(news: News) => void>();
  let isOnline = true;
  let count = 0;

  const room = (convId: string) => rooms.get(convId) ?? rooms.set(convId, new Map()).get(convId)!;
  const pageOf = (convId: string, ts = Infinity) =>
    [...room(convId).values()].filter((post) => post.ts < ts).slice(-30);
  const tell = (news: News) => isOnline && listeners.forEach((listener) => listener(news));

  function broadcast(news: News) {
    for (let copies = !isOnline ? 0 : Math.random() < 0.3 ? 2 : 1; copies > 0; copies--)
      void pause(Math.random() * 1200).then(() => listeners.forEach((listener) => listener(news)));
  }

  function save(convId: string, fields: Post): Post {
    const post = { ...fields, $version: (fields.$version ?? 0) + 1 };
    room(convId).set(post.key, post);
    return post;
  }

  function write(ts: number): Post {
    const n = count++;
    const $author = PEOPLE[(n >> 1) % PEOPLE.length] as Author;
    const $replyTo = n % 50 === 48 ? `post-${n - 44}` : undefined;
    const content = LINES[n % LINES.length] ?? '';
    return save('hike', { key: `post-${n}`, ts, content, $author, $replyTo });
  }
  for (let minutes = 150; minutes > 0; minutes--) write(Date.now() - minutes * 60_000);
  const $author = { id: 'red', name: 'Red' };
  save('work', { key: 'out', ts: Date.now() - 864e5, content: 'It is out.', $author });

  async function reach() {
    await pause(300);
    if (!isOnline) throw new Error('The server cannot be reached.');
  }

  return {
    pageOf,

    setOnline(value: boolean) {
      isOnline = value;
      for (const convId of rooms.keys()) tell({ convId, page: pageOf(convId) });
    },

    /** The other people write three messages, which arrive in any order. While it is down, they write 100. */
    async chatter() {
      tell({ convId: 'hike', typing: 'Blue' });
      if (isOnline) await pause(1500);
      tell({ convId: 'hike', typing: '' });
      for (let left = isOnline ? 3 : 100; left > 0; left--)
        broadcast({ convId: 'hike', changed: write(Date.now() - left / 100) });
    },

    listen(listener: (news: News) => void) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },

    before: (convId: string, ts?: number) => reach().then(() => pageOf(convId, ts)),

    /** A key that it has seen is not stored again. */
    async post(convId: string, fields: Omit<Post, 'ts'>): Promise<Post> {
      await reach();
      const { key } = fields;
      const post = room(convId).get(key) ?? save(convId, { ...fields, ts: Date.now() });
      broadcast({ convId, changed: post });
      void pause(2000).then(() => broadcast({ convId, changed: { key, $delivery: 'read' } }));
      return post;
    },

    /** It refuses to delete a message that has a like. */
    async change({ convId, key, type, patch, data }: Change, from: Author) {
      await reach();
      const old = room(convId).get(key);
      if (type === 'delete' && old?.likes?.length) return { refused: 'Somebody likes it.' };
      if (!old || type === 'delete') {
        room(convId).delete(key);
        return broadcast({ convId, deleted: key });
      }
      const { like } = (data ?? {}) as { like?: boolean };
      const others = old.likes?.filter((id) => id !== from.id) ?? [];
      const fields = data
        ? { likes: like ? [...others, from.id] : others }
        : { content: patch?.content ?? '' };
      const post = save(convId, { ...old, ...fields });
      broadcast({ convId, changed: post });
      return post;
    },
  };
}

export type SimulatedServer = ReturnType<typeof simulatedServer>;
