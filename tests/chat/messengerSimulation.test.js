// Three clients and a server that drops, repeats, reorders and refuses, with reloads and long absences.
// `TIMELINE_SEEDS=200 npx vitest run --project node messengerSimulation` runs more seeds.
import { createChat, createChatStore } from 'cubbyfs/core';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { range, STORAGES } from '../support/chats.js';
import { seededRandom } from '../support/random.js';
import { convId, until } from '../support/timelines.js';

const PAGE_SIZE = 6;
const STEPS = 120;
afterEach(() => vi.useRealTimers());

function createServer(random) {
  const messages = new Map();
  /** By key or `changeId`, so that a repeated request has no second effect. */
  const refusals = new Map();
  const server = { clients: [], isKind: false, version: 0, refusedKeys: new Set() };
  const live = () => [...messages.values()].filter(({ isDeleted }) => !isDeleted);

  function save(message) {
    const saved = { ...message, $version: ++server.version };
    messages.set(saved.key, saved);
    for (const client of server.clients) if (client.isListening) client.events.push(saved);
  }

  /** Runs `work` once for each `id`, unless the request is lost or refused. The answer may be lost too. */
  function request(client, id, key, action, work) {
    const isLost = () => !server.isKind && (client.isAway || random() < 0.2);
    if (isLost()) throw new Error('The request was lost.');
    if (!refusals.has(id)) {
      refusals.set(id, !server.isKind && random() < 0.12);
      if (!client.arrived.includes(action)) client.arrived.push(action);
      if (!refusals.get(id)) work();
    }
    if (isLost()) throw new Error('The answer was lost.');
    return refusals.get(id) ? { refused: 'No' } : messages.get(key);
  }

  return Object.assign(server, {
    live,
    post: (fields) => save({ ...fields, likes: [], ts: Date.now() + server.version }),
    before: (ts = Infinity) =>
      live()
        .filter((each) => each.ts < ts)
        .slice(-PAGE_SIZE),
    /** What has changed in the messages that were there at `version`, or that it has deleted since. */
    changedSince: (version) =>
      [...messages.values()].filter((each) => each.isChanged && each.$version > version),

    deliver(client, { key, content, $author }) {
      if (server.isKind && !messages.has(key)) refusals.delete(key);
      const post = () => server.post({ key, content, $author });
      const answer = request(client, key, key, `send ${key}`, post);
      if (answer.refused) server.refusedKeys.add(key);
      return answer;
    },

    deliverChange(client, { key, changeId, type, patch, data }) {
      const action = type === 'delete' ? `delete ${key}` : `update ${patch.content ?? data.n}`;
      return request(client, changeId, key, action, () => {
        const old = messages.get(key);
        if (!old && type === 'update') client.faults.push(`${action} came before its message`);
        if (!old || old.isDeleted) return;
        const others = old.likes.filter((id) => id !== client.id);
        const likes = data?.like ? [...others, client.id] : others;
        save({
          ...old,
          ...(data ? { likes } : patch),
          isChanged: true,
          ...(type === 'delete' && { isDeleted: true }),
        });
      });
    },
  });
}

function createClient(id, fs, server, random) {
  const client = { id, events: [], actions: [], arrived: [], faults: [], version: 0 };
  const pick = (items) => items[Math.floor(random() * items.length)];
  const state = () => client.store.getState();
  const note = (action, key) => client.actions.push({ action, key });
  const store = (message) =>
    message.isDeleted
      ? client.chat.deleteMessage({ convId, key: message.key })
      : client.chat.putMessages({ convId, messages: [message] });
  onTestFinished(() => client.store.dispose());

  return Object.assign(client, {
    state,
    async reload() {
      client.store?.dispose();
      client.chat = createChat({ fs, order: 'time', me: { id }, chunkSize: 16 });
      client.store = createChatStore(client.chat, {
        convId,
        pageSize: PAGE_SIZE,
        deliver: ({ message }) => server.deliver(client, message),
        deliverChange: (change) => server.deliverChange(client, change),
        fetchOlder({ oldest }) {
          // A page that is fetched with no connection would miss the changes that follow it.
          if (!client.isListening) throw new Error('Offline');
          return server.before(oldest?.ts);
        },
      });
      await until(client.store, ({ status }) => status === 'ready');
    },

    leave() {
      if (client.isListening) client.version = server.version;
      Object.assign(client, { isAway: true, isListening: false });
    },

    /** The server sends again what was not received, and of the absence only the newest page and the changes. */
    async connect() {
      if (client.isListening) return;
      await client.receive(Infinity);
      const page = server.before();
      client.events.push(...server.changedSince(client.version));
      const storing = client.chat.putMessages({ convId, messages: page, gapBefore: true });
      Object.assign(client, { isAway: false, isListening: true });
      await storing;
    },

    /** Takes events in any order, and leaves some to come again. */
    async receive(count) {
      for (const { events } = client; events.length && count-- > 0;) {
        const event = pick(events);
        if (random() > 0.2) events.splice(events.indexOf(event), 1);
        await store(event);
      }
    },

    async act(n) {
      const { messages, send, sendUpdate, sendDelete } = state();
      const choice = random();
      const message = pick(messages.filter(({ $author }) => choice > 0.8 || $author.id === id));
      if (choice < 0.4 || !message) {
        const { key } = await send({ key: `${id}-${n}`, content: `text ${n}` });
        return note(`send ${key}`, key);
      }
      const { key, likes = [] } = message;
      if (choice < 0.65) {
        if (await sendUpdate({ id: message.id, patch: { content: `edit ${n}` } }))
          note(`update edit ${n}`, key);
      } else if (choice <= 0.8) {
        if (await sendDelete(message)) note(`delete ${key}`, key);
      } else {
        const like = !likes.includes(id);
        const patch = { likes: like ? [...likes, id] : likes.filter((each) => each !== id) };
        if (await sendUpdate({ id: message.id, patch, data: { like, n } }))
          note(`update ${n}`, key);
      }
    },

    async isDone() {
      const files = await fs.readdir('/chat/outbox').catch(() => []);
      const texts = await Promise.all(files.map(({ path }) => fs.readText(path).catch(() => '')));
      return texts.every((text) => text.includes('"refused"'));
    },

    async readAll() {
      await state().jumpToLatest();
      while (state().hasOlder) {
        await state().loadOlder();
        if (state().olderError) await state().loadOlder();
        expect(state().olderError).toBeNull();
      }
      return state().messages;
    },
  });
}

async function settle(server) {
  server.isKind = true;
  for (const client of server.clients) await client.connect();
  for (const client of server.clients)
    while (!(await client.isDone())) await vi.advanceTimersByTimeAsync(60_000);
  for (const client of server.clients) await client.receive(Infinity);
}

const essentials = (messages) =>
  messages.map(({ key, ts, content, likes }) => ({ key, ts, content, likes }));

test.each(range(Number(process.env.TIMELINE_SEEDS ?? 4), 1))(
  'seed %i: each client shows what the server holds, and each change reached it in order',
  async (seed) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    const random = seededRandom(seed * 7919);
    const server = createServer(random);
    const storages = Object.values(STORAGES);
    const clients = (server.clients = [...'abc'].map((id, n) =>
      createClient(id, storages[(seed + n) % storages.length]()(), server, random),
    ));
    for (const client of clients) await client.reload().then(client.connect);

    for (const n of range(STEPS)) {
      const [client, choice] = [clients[Math.floor(random() * 3)], random()];
      if (choice < 0.5) await client.act(n);
      else if (choice < 0.65 && client.isListening) await client.receive(8);
      else if (choice < 0.72) await client.reload();
      else if (choice < 0.79) await client.state().loadOlder();
      else if (choice < 0.86) client.leave();
      // Its requests get through before it has caught up.
      else if (choice < 0.89) client.isAway = false;
      else if (choice < 0.95) await client.connect();
      else
        for (const at of range(10))
          server.post({ key: `d-${n}-${at}`, content: 'chatter', $author: { id: 'd' } });
      await vi.advanceTimersByTimeAsync(random() < 0.1 ? 20_000 : 200);
    }

    await settle(server);
    // Each user sends again the messages that were refused.
    for (const client of clients)
      for (const { id, $delivery } of await client.readAll())
        if ($delivery === 'failed') await client.state().retry(id);
    await settle(server);

    const held = new Set(server.live().map(({ key }) => key));
    for (const client of clients) {
      const { actions, arrived, faults, chat } = client;
      expect(essentials(await client.readAll())).toEqual(essentials(server.live()));
      // A refused message is reworded on the device, and a deleted one needs no more changes.
      const isOwed = ({ key }) => held.has(key) && !server.refusedKeys.has(key);
      const owed = [...new Set(actions.filter(isOwed).map(({ action }) => action))];
      expect(arrived.filter((action) => owed.includes(action))).toEqual(owed);
      expect([faults, (await chat.verify()).problems]).toEqual([[], []]);
    }
  },
);
