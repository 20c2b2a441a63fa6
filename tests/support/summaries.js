// A chat whose model has a small window, with no server.
import { toOpenAiMessages } from 'cubbyfs/models';
import { range } from './chats.js';
import { openStore } from './replies.js';
import { question, summaryOf } from './smallModel.js';

/** Asks `count` questions, each with a fact of its own. `requests` gets the text of each request. */
export async function openSummarised({ count = 10, beforeSummary, ...options } = {}) {
  const requests = [];
  async function respond(context) {
    const text = JSON.stringify(await toOpenAiMessages(context));
    requests.push(text);
    if (context.instruction) await beforeSummary?.();
    return context.instruction ? summaryOf(text) : 'Yes';
  }
  const opened = await openStore({ respond, contextTokens: 400, ...options });
  await opened.chat.setConversationTitle('c', 'Facts');
  for (const n of range(count, 1)) await opened.ask(question(n));
  return { ...opened, requests };
}

export async function summariesIn(chat) {
  return (await chat.loadHistory({ convId: 'c', limit: 1000 })).filter(({ $summary }) => $summary);
}
