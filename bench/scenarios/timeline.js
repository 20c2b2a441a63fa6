import { createChat, indexedDbFs } from 'cubbyfs/core';
import Dexie from 'dexie';
import {
  freshName,
  inTurn,
  makeMessages,
  mapValues,
  once,
  range,
  seededRandom,
} from '../support.js';

const START_TS = 1.7e12;

/** Each opens a store, and gives { put, page }. A page is the 50 messages up to `last`. */
const stores = {
  async cubbyfs() {
    const fs = indexedDbFs({ name: freshName() });
    const chat = createChat({ fs, order: 'time' });
    await chat.init();
    return {
      put: (messages, convId = 'c') => chat.putMessages({ convId, messages }),
      page: (last, convId = 'c') => chat.loadHistory({ convId, beforeId: last.id }),
    };
  },

  /** One row a message by its key, and a conversation row that changes in the same transaction. */
  async Dexie() {
    const db = new Dexie(freshName(), { chromeTransactionDurability: 'relaxed' });
    db.version(1).stores({ messages: '[convId+key], [convId+ts]', conversations: 'convId, ts' });
    await db.open();
    const convId = 'c';
    return {
      put: (messages) =>
        db.transaction('rw', db.messages, db.conversations, async () => {
          const [old] = await Promise.all([
            db.conversations.get(convId),
            db.messages.bulkPut(messages.map((each) => ({ ...each, convId }))),
          ]);
          const { ts, content } = messages.reduce((a, b) => (a.ts > b.ts ? a : b));
          if (!old || ts > old.ts) await db.conversations.put({ convId, ts, content });
        }),
      // The time at which a page starts is not known, so it is read backwards from its end.
      page: async ({ ts }) =>
        (
          await db.messages
            .where('[convId+ts]')
            .between([convId, 0], [convId, ts], true, true)
            .reverse()
            .limit(50)
            .toArray()
        ).reverse(),
    };
  },
};

/** Pages of 50 from the newest back. One message in ten arrives up to ten pages late. */
function backwards(length) {
  const random = seededRandom(3);
  const texts = makeMessages(1000);
  const pages = range(length / 50).map(() => []);
  for (const n of range(length)) {
    const delay = random() < 0.1 ? 1 + Math.floor(random() * 10) : 0;
    const page = pages[Math.min(Math.floor((length - 1 - n) / 50) + delay, pages.length - 1)];
    page.push({
      ...texts[n % 1000],
      key: `message-${n}`,
      ts: START_TS + n * 1000,
      $author: { id: `user-${n % 7}` },
    });
  }
  return pages;
}

const isPageTo = (page, { ts }) =>
  page.length === 50 && page.every((each, at) => each.ts === ts - (49 - at) * 1000);

/** Fills `convIds` with `length` messages each, and chooses the `ends` of 300 pages at random. */
const filledTimelines = (open, length, convIds = ['c'], pagesAtOnce = 1) =>
  once(async () => {
    const [store, pages] = [await open(), backwards(length)];
    for (const convId of convIds)
      for (let at = 0; at < pages.length; at += pagesAtOnce)
        await store.put(pages.slice(at, at + pagesAtOnce).flat(), convId);
    const random = seededRandom(4);
    const arrived = pages.flat();
    const ends = range(400)
      .map(() => Math.floor(random() * length))
      .map((at, n) => ({ id: at + 1, ts: arrived[at].ts, convId: convIds[n % convIds.length] }));
    return { store, ends: ends.filter(({ ts }) => ts >= START_TS + 50_000).slice(0, 300) };
  });

const paging = (filled) => async () => {
  const { store, ends } = await filled();
  return {
    run: () => inTurn(ends, (last) => store.page(last, last.convId)),
    check: (pages) => pages.every((page, at) => isPageTo(page, ends[at])),
  };
};

const TIMELINES = mapValues(stores, (open) => filledTimelines(open, 100_000));

export const timelineScenarios = [
  {
    id: 'timeline-fill',
    title: 'Fill a timeline of 100,000 backwards, in pages of 50 with one message in ten late',
    contenders: mapValues(stores, (open) => async () => {
      const [store, pages] = [await open(), backwards(100_000)];
      const last = { id: 100_000, ts: pages.at(-1).at(-1).ts };
      return {
        run: () => inTurn(pages, (page) => store.put(page)),
        check: async () => isPageTo(await store.page(last), last),
      };
    }),
    rows: [{ against: 'Dexie' }],
  },
  {
    id: 'timeline-page',
    title: 'A page of 50 at a random depth of that timeline, 300 times',
    contenders: {
      ...mapValues(TIMELINES, paging),
    },
    rows: [{ against: 'Dexie' }],
  },
  {
    id: 'timeline-depth',
    title: 'A page of 50 at a random depth of a timeline of 1,000,000, 300 times',
    contenders: {
      '1,000,000': paging(filledTimelines(stores.cubbyfs, 1_000_000, ['c'], 200)),
      // One timeline of 10,000 would have all of its order in the cache.
      '10,000': paging(
        filledTimelines(
          stores.cubbyfs,
          10_000,
          range(30).map((n) => `c${n}`),
          200,
        ),
      ),
    },
    runsFactor: 5,
    rows: [{ of: '1,000,000', against: '10,000' }],
  },
];
