import type { Respond } from 'cubbyfs';
import { SAMPLE_ANSWER } from './sampleAnswer';

const FILLER =
  'Each word is saved as it arrives. Reload now and it is still here, or open a second tab and ' +
  'watch it arrive there too. Scroll up while I write, and the page stays where you put it.';

/** Stands in for a model, so that the demo needs no API key. It only echoes and counts. */
export const localResponder: Respond = async function* ({ history, signal }) {
  const [question] = await history(1);
  const text = question?.content ?? '';
  const files = question?.$attachments?.length ?? 0;
  const reply = [
    `(Local responder, not a model.) You wrote “${text.slice(0, 200)}”${files ? `, with ${files} attached` : ''}.`,
    ...(/\bmarkdown\b/i.test(text) ? [SAMPLE_ANSWER] : []),
    ...Array<string>(/\blong\b/i.test(text) ? 20 : 1).fill(FILLER),
  ].join('\n\n');
  for (const word of reply.split(/(?<=\s)/)) {
    if (signal.aborted) return;
    yield word;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
};
