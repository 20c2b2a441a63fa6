import type { Author, Message } from 'cubbyfs';

/** A post, or a change to one. */
type Event = Partial<Post> & Pick<Message, '$delivery'>;

export interface Post {
  key: string;
  ts: number;
  content: string;
  $author: Author;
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
  const posts: Post[] = [];
  const listeners = new Set<(post: Event) => void>();
  let isOnline = true;

  function broadcast(event: Event) {
    for (let copies = Math.random() < 0.3 ? 2 : 1; copies > 0; copies--)
      void pause(Math.random() * 1200).then(() => listeners.forEach((listener) => listener(event)));
  }

  function write(ts: number): Post {
    const n = posts.length;
    const $author = PEOPLE[(n >> 1) % PEOPLE.length] as Author;
    const post = { key: `post-${n}`, ts, content: LINES[n % LINES.length] ?? '', $author };
    posts.push(post);
    return post;
  }
  for (let minutes = 150; minutes > 0; minutes--) write(Date.now() - minutes * 60_000);

  async function reach() {
    await pause(300);
    if (!isOnline) throw new Error('The server cannot be reached.');
  }

  return {
    setOnline: (value: boolean) => void (isOnline = value),

    /** The other people write three messages, which arrive in any order. */
    chatter() {
      for (const offset of [0, 1, 2]) broadcast(write(Date.now() + offset));
    },

    listen(listener: (post: Event) => void) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },

    async before(ts = Infinity): Promise<Post[]> {
      await reach();
      return posts.filter((post) => post.ts < ts).slice(-30);
    },

    /** A key that it has seen is not stored again. */
    async post({ key, content, $author }: Omit<Post, 'ts'>): Promise<{ ts: number }> {
      await reach();
      const post = posts.find((each) => each.key === key) ?? {
        key,
        content,
        $author,
        ts: Date.now(),
      };
      if (!posts.includes(post)) posts.push(post);
      broadcast(post);
      void pause(2000).then(() => broadcast({ ...post, $delivery: 'read' }));
      return { ts: post.ts };
    },
  };
}

export type SimulatedServer = ReturnType<typeof simulatedServer>;
