// A scripted model with a small window. It counts a token for each character of a request's strings.
import { onTestFinished } from 'vitest';
import { refusal, startModel } from './modelServer.js';

const textIn = (value) =>
  typeof value === 'string'
    ? value
    : Object.values(value ?? {})
        .map(textIn)
        .join('');

export const textOfRequest = ({ messages, input, system }) => textIn([system, messages, input]);
export const isSummaryRequest = (request) =>
  textOfRequest(request).includes('Write only the summary');

/** The words like `fact12` in a text. A summary repeats them, so a test can tell what was forgotten. */
export const factsIn = (text) => [...new Set(text.match(/fact\d+/g))];
export const summaryOf = (text) => `S:${factsIn(text).join()}.`;
export const question = (n, length = 200) => `fact${n} `.padEnd(length, 'and so on ');

const OVERFLOW = (tokens, window) =>
  refusal(400, `request (${tokens} tokens) exceeds the available context size (${window} tokens)`);

/** `overflow` answers a request that is too long. With `null`, it is cut without a word. */
export async function startSmallModel({ window = 1024, overflow = OVERFLOW, routes } = {}) {
  const model = await startModel(routes);
  onTestFinished(() => model.close());
  model.refused = [];
  model.answer = (request) => {
    const whole = textOfRequest(request);
    if (whole.length > window) model.refused.push(request);
    if (whole.length > window && overflow) return overflow(whole.length, window);
    const read = whole.slice(-window);
    const text = isSummaryRequest(request) ? summaryOf(read) : `Seen ${factsIn(read).length}.`;
    return { blocks: [{ text }], usage: [read.length, 5] };
  };
  return model;
}
