import { createChat, createChatStore, indexedDbFs } from 'cubbyfs/core';
import { toOpenAiMessages } from 'cubbyfs/models';
import { freshName, nextFrame, range } from '../support.js';

const TOKENS = 250_000;

/** A model's tokens arrive in network packets, between which the page does other work. */
async function* inPackets(values) {
  let count = 0;
  const { port1, port2 } = new MessageChannel();
  for (const value of values) {
    yield value;
    if (++count % 100) continue;
    await new Promise((resolve) => ((port1.onmessage = resolve), port2.postMessage(0)));
  }
  port1.close();
}

function* plainText() {
  for (let n = 0; n < TOKENS; n++) yield 'word';
}

/** Ten steps, each with reasoning, text, a call and its result. */
function* withParts() {
  for (let step = 0; step < 10; step++) {
    yield { type: 'start-step' };
    for (const type of ['reasoning', 'text']) {
      yield { type: `${type}-start`, id: 'a' };
      for (let n = 0; n < TOKENS / 20; n++) yield { type: `${type}-delta`, id: 'a', delta: 'word' };
      yield { type: `${type}-end`, id: 'a' };
    }
    const toolCallId = `call ${step}`;
    yield { type: 'tool-input-available', toolCallId, toolName: 'look', input: { step } };
    yield { type: 'tool-output-available', toolCallId, output: 'found' };
  }
}

const storing = (values, isFollowed) => async () => {
  const name = freshName();
  const chat = createChat({ fs: indexedDbFs({ name }) });
  const follower =
    isFollowed && createChatStore(createChat({ fs: indexedDbFs({ name }) }), { convId: 'c' });
  return {
    run: () => chat.streamMessage({ convId: 'c', source: inPackets(values()) }),
    check({ status, content, parts = [{ text: content }] }) {
      if (follower) follower.dispose();
      return !status && parts.reduce((sum, { text = '' }) => sum + text.length, 0) === TOKENS * 4;
    },
  };
};

const storingScenarios = [false, true].map((isFollowed) => ({
  id: isFollowed ? 'reply-followed' : 'reply-parts',
  title: `Store a 1 MB reply with reasoning and tool calls, in tokens of 4 characters${isFollowed ? ', while a second chat follows it' : ''}`,
  contenders: {
    cubbyfs: storing(withParts, isFollowed),
    'plain text': storing(plainText, isFollowed),
  },
  runsFactor: 5,
  rows: [{ against: 'plain text' }],
}));

const turns = (count) =>
  Array.from({ length: count }, (_, n) => ({
    role: n % 2 ? 'assistant' : 'user',
    content: `Message ${n} `.padEnd(200, 'and so on '),
  }));

/** The last hundred messages are the same, and the chat has summarised the first sixty of them. */
const buildingRequests = (count) => async () => {
  const chat = createChat({ fs: indexedDbFs({ name: freshName() }) });
  const earlier = turns(count - 100);
  if (earlier.length) earlier.at(-1).$summary = 'All that came before.';
  await chat.addMessages({ convId: 'c', messages: [...earlier, ...turns(100)] });
  const context = await new Promise((resolve) => {
    const store = createChatStore(chat, {
      convId: 'c',
      contextTokens: 8000,
      summarize: () => 'A summary.',
      async respond(given) {
        await toOpenAiMessages(given);
        store.dispose();
        resolve(given);
      },
    });
    store.getState().send('Question');
  });
  return {
    async run() {
      for (let n = 1; n < 100; n++) await toOpenAiMessages(context);
      return toOpenAiMessages(context);
    },
    check: (messages) =>
      messages[0].content.includes('A summary.') && messages.at(-1).content === 'Question',
  };
};

/** Runs a reply in which each step calls a tool that gives `length` characters, and measures ten steps up to `last`. */
export const stepping =
  (last, length = 24_000) =>
  async () => {
    const chat = createChat({ fs: indexedDbFs({ name: freshName() }) });
    const [arrived, mayGoOn, done] = range(3).map(() => Promise.withResolvers());
    let step = 0;
    const store = createChatStore(chat, {
      maxSteps: last + 1,
      contextTokens: 32_000,
      tools: { look: ({ step }) => `Result ${step} `.padEnd(length, 'and so on ') },
      async respond(context) {
        if (step === last - 10) await (arrived.resolve(), mayGoOn.promise);
        if (step === last) return (done.resolve(), 'Done.');
        await toOpenAiMessages(context);
        const call = { toolCallId: `call ${++step}`, toolName: 'look', input: { step } };
        return inPackets([{ type: 'tool-input-available', ...call }]);
      },
    });
    store.getState().send('Question');
    await arrived.promise;
    return {
      run: () => (mayGoOn.resolve(), done.promise),
      async check() {
        while (store.getState().isReplying) await nextFrame();
        const { parts } = store.getState().messages.at(-1);
        store.dispose();
        return parts.filter(({ output }) => output?.length === length).length === last;
      },
    };
  };

export const replyScenarios = [
  {
    id: 'reply-step',
    title: 'Ten steps of a reply with results of 24 KB, up to the 200th',
    contenders: { cubbyfs: stepping(200), 'the first ten': stepping(10) },
    shows: ['ms', 'longestTaskMs'],
    rows: [{ against: 'the first ten' }, { figure: 'longestTaskMs' }],
  },
  ...storingScenarios,
  {
    id: 'reply-request',
    title: 'Build the request in a summarised conversation of 100,000 messages, 100 times',
    contenders: { cubbyfs: buildingRequests(100_000), 'of 100': buildingRequests(100) },
    rows: [{ against: 'of 100' }],
  },
];
