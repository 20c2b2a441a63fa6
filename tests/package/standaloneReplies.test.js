/* global hook, cubbyfs */
import { describe, expect, test } from 'vitest';
import {
  expectState,
  FORMS,
  limitQuota,
  PASTED,
  setUpForms,
  strayBlocks,
  unstableFunctions,
} from '../support/pasted.js';

// The test's model is `window.respond`. By default it is a stream that `model.write` feeds.
const component = `
  window.respond = (context) => {
    const model = (window.model = { context });
    return new ReadableStream({
      start: (stream) => Object.assign(model, { stream, write: (piece) => stream.enqueue(piece) }),
      cancel: () => void (model.isCancelled = true),
    });
  };
  function App({ version, ...options }) {
    const result = useHook({ ...options, respond: (context) => window.respond(context, version) });
    React.useEffect(() => {
      window.first ??= result;
      window.hook = result;
    });
    return void { ...result };
  }`;
const app = setUpForms('useChat', { component });

async function open(form, props, options) {
  const page = await app.open(form, { convId: 'c', ...props }, options);
  await expectState(page, { status: 'ready' });
  return page;
}

const send = (page, message) => page.evaluate((given) => hook.send(given), message);
const historyOf = (page) => page.evaluate(() => hook.loadHistory({ convId: 'c' }));
const question = (content = 'Hi') => ({ role: 'user', content });
const reply = (content, status) => ({ role: 'assistant', content, ...(status && { status }) });
const brief = (messages) =>
  messages.map(({ role, content, status }) => ({ role, content, ...(status && { status }) }));
const expectStored = (page, messages) =>
  expect.poll(async () => brief(await historyOf(page)), { timeout: 10_000 }).toEqual(messages);

/** Sends a question, and waits until the reply shows `text`. */
async function beginReply(page, text = 'Half') {
  await send(page, 'Hi');
  await page.waitForFunction(() => window.model);
  await page.evaluate((piece) => model.write(piece), text);
  await expectState(page, { isReplying: true, messages: [question(), reply(text, 'streaming')] });
}

/** Waits until no reply is arriving, and then checks both the view and the storage. */
async function expectEnd(page, messages) {
  await expectStored(page, messages);
  await expectState(page, { isReplying: false, error: null, messages });
  expect(brief(await page.evaluate(() => hook.messages))).toEqual(messages);
}

describe.each(FORMS)('%s', (form) => {
  test.each([
    ['a string', `() => 'Héllo'`],
    ['a promise', `async () => 'Héllo'`],
    ['an async iterable', `async function* () { yield 'Hé'; yield 'llo'; }`],
    [
      'bytes that are cut inside a character',
      `async function* () { for (const byte of new TextEncoder().encode('Héllo')) yield Uint8Array.of(byte); }`,
    ],
    ['the body of a response', `async () => new Response('Héllo').body`],
  ])('answers with %s', async (_, respond) => {
    const page = await open(form);
    await page.evaluate(`void (window.respond = ${respond})`);
    expect(await send(page, 'Hi')).toMatchObject({ id: 1, ...question() });
    await expectEnd(page, [question(), reply('Héllo')]);
  });

  test('shows a reply as it arrives, and only in its own conversation', async () => {
    const page = await open(form);
    await beginReply(page);
    await page.evaluate(() => hook.select('other'));
    await page.evaluate(() => (hook.stop(), model.write(' and')));
    await expectState(page, { activeId: 'other', isReplying: false, messages: [] });
    await page.evaluate(() => hook.select('c'));
    await expectState(page, { isReplying: true, messages: [{}, reply('Half and', 'streaming')] });
    await page.evaluate(() => (model.write(' whole'), model.stream.close()));
    await expectEnd(page, [question(), reply('Half and whole')]);
  });

  test('the latest respond gets the history up to its question', async () => {
    const page = await open(form, { version: 1 });
    await page.evaluate(() => {
      window.respond = async ({ convId, history }, version) => {
        const texts = async (limit) => (await history(limit)).map(({ content }) => content);
        return `${version} ${convId} ${(await texts()).length} ${await texts(1)}`;
      };
    });
    await send(page, 'a');
    await expectEnd(page, [question('a'), reply('1 c 1 a')]);
    expect(await unstableFunctions(page, { convId: 'c', version: 2 })).toEqual([]);
    await send(page, 'b');
    await expectEnd(page, [question('a'), reply('1 c 1 a'), question('b'), reply('2 c 3 b')]);
  });

  test('only a new message that the user sends is answered, and respond may decline', async () => {
    const page = await open(form);
    await page.evaluate(async () => {
      window.asked = [];
      window.respond = async ({ history }) => void window.asked.push((await history(1))[0].content);
      await hook.addMessage({ convId: 'c', message: { content: 'added' } });
      await hook.send({ role: 'system', content: 'rule' });
      await Promise.all([1, 2].map(() => hook.send({ key: 'k', content: 'once' })));
      await hook.send('last');
    });
    await expect.poll(() => page.evaluate(() => window.asked)).toEqual(['once', 'last']);
    const rule = { role: 'system', content: 'rule' };
    await expectEnd(page, [question('added'), rule, question('once'), question('last')]);
  });

  test('stop keeps the text, aborts the signal and cancels the stream', async () => {
    const page = await open(form);
    await beginReply(page);
    await page.evaluate(() => hook.stop());
    await expectEnd(page, [question(), reply('Half', 'stopped')]);
    expect(await page.evaluate(() => model.context.signal.aborted && model.isCancelled)).toBe(true);
  });

  test('stop does not wait for a model that hangs', async () => {
    const page = await open(form);
    await page.evaluate(() => void (window.respond = () => new Promise(() => {})));
    await send(page, 'Hi');
    await expectState(page, { isReplying: true });
    await page.evaluate(() => hook.stop());
    // Only the package stores a reply before its first byte.
    const start = [question(), ...(PASTED.includes(form) ? [] : [reply('', 'stopped')])];
    await expectEnd(page, start);

    await page.evaluate(() => {
      window.respond = async function* () {
        yield 'Half';
        await new Promise(() => {});
      };
    });
    await send(page, 'Hi');
    await expectState(page, { messages: [...start, {}, reply('Half', 'streaming')] });
    await page.evaluate(() => hook.stop());
    await expectEnd(page, [...start, question(), reply('Half', 'stopped')]);
  });

  test('a failure keeps the text so far, and says why', async () => {
    const page = await open(form);
    await beginReply(page);
    await page.evaluate(() => model.stream.error(new Error('Dropped')));
    await expectEnd(page, [question(), reply('Half', 'failed')]);
    await page.evaluate(() => {
      window.respond = () => {
        throw new Error('Refused');
      };
    });
    await send(page, 'Hi');
    await expectEnd(page, [question(), reply('Half', 'failed'), question(), reply('', 'failed')]);
    const errors = (await historyOf(await open('package'))).map(({ $error }) => $error);
    expect(errors).toEqual([undefined, 'Dropped', undefined, 'Refused']);
  });

  test('a message that is added in mid-reply follows the reply', async () => {
    const page = await open(form);
    await beginReply(page);
    await page.evaluate(() => hook.addMessage({ convId: 'c', message: { content: 'Also' } }));
    await page.evaluate(() => model.stream.close());
    await expectEnd(page, [question(), reply('Half'), question('Also')]);
  });

  test('deleting the conversation ends its reply, which does not bring it back', async () => {
    const page = await open(form);
    await beginReply(page);
    await page.evaluate(() => hook.deleteConversation('c'));
    await page.waitForFunction(() => model.isCancelled);
    await expectEnd(page, []);
    expect(await page.evaluate(() => hook.listConversations())).toEqual([]);
  });
});

describe.each(PASTED)('%s and the package', (form) => {
  test('a reload keeps the question, and the saved text as interrupted', async () => {
    const page = await open(form);
    await beginReply(page);
    const saved = [question(), reply('Half', 'interrupted')];
    await expectStored(page, saved);
    await page.reload();
    await page.evaluate(() => window.show({ convId: 'c' }));
    await expectState(page, { status: 'ready' });
    await expectEnd(page, saved);

    const full = await open('package');
    await expectEnd(full, saved);
    await full.evaluate(() => ((window.respond = () => ' and whole'), hook.continueReply(2)));
    await expectEnd(page, [question(), reply('Half and whole')]);
  });

  test('an open package follows a long reply, and finds nothing to repair', async () => {
    const [page, full] = [await open(form, { chunkSize: 2 }), await open('package')];
    const long = 'é'.repeat(20_000);
    await beginReply(page, long);
    await expectStored(full, [question(), reply(long, 'interrupted')]);
    await page.evaluate(() => (model.write('!'), model.stream.close()));
    await expectEnd(full, [question(), reply(`${long}!`)]);
    expect(await historyOf(full)).toStrictEqual(await historyOf(page));
    expect(await full.evaluate(() => hook.verify())).toMatchObject({ problems: [] });
    const bodies = await full.evaluate(() => cubbyfs.indexedDbFs().readdir('chat/conv/c/bodies'));
    expect([bodies.length, await strayBlocks(full)]).toEqual([1, 0]);
  });

  test.each([
    ['deletes', () => hook.deleteMessage({ convId: 'c', id: 2 }), []],
    [
      'edits',
      () => hook.updateMessage({ convId: 'c', id: 2, patch: { content: 'Mine' } }),
      [reply('Mine', 'interrupted')],
    ],
  ])('a reply that the package %s meanwhile is not written over', async (_, change, left) => {
    const [page, full] = [await open(form), await open('package')];
    await beginReply(page);
    await full.evaluate(change);
    await page.waitForFunction(() => model.isCancelled);
    await expectEnd(page, [question(), ...left]);
  });

  test('what is not text fails the reply, and names the package', async () => {
    const page = await open(form);
    await page.evaluate(() => void (window.respond = () => new Response('Hello')));
    await send(page, 'Hi');
    await expectEnd(page, [question(), reply('', 'failed')]);
    expect((await historyOf(page))[1].$error).toContain('needs the cubbyfs package');
  });

  test('a reply that does not fit sets error, and keeps what was saved', async () => {
    const page = await open(form, {}, { prepare: (blank) => limitQuota(blank, 1 << 20) });
    await beginReply(page);
    const saved = [question(), reply('Half', 'interrupted')];
    await expectStored(page, saved);
    await page.evaluate(() => {
      model.write(Array.from({ length: 300_000 }, Math.random).join());
      model.stream.close();
    });
    await expectState(page, { errorCode: 'QUOTA_EXCEEDED', isReplying: false });
    await expectStored(page, saved);
  });
});
