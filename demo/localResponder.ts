import type { Respond } from 'cubbyfs';
import { toOpenAiMessages } from 'cubbyfs/models';
import { t } from './language';
import { SAMPLE_ANSWER } from './sampleAnswer';

const FILLER =
  'Each word is saved as it arrives. Reload now and it is still here, or open a second tab and watch it arrive there too. Scroll up while I write, and the page stays where you put it.';

/** The start of what a model would be given for the last question, which has its documents as text. */
async function excerptOf(context: Parameters<Respond>[0]) {
  const messages = await toOpenAiMessages(context, { accepts: [], limit: 1 });
  const content = messages.at(-1)?.content ?? '';
  const text = Array.isArray(content)
    ? content.map((part) => ('text' in part ? part.text : '')).join('\n')
    : content;
  return `${t('A model would read:')}\n\n${text.slice(0, 300).replace(/^/gm, '    ')}`;
}

const DIAGRAM = [
  '```mermaid',
  'flowchart LR',
  '  You -->|send| Device[(This device)]',
  '  Device -->|sync| Other[Your other devices]',
  '```',
  '',
  'Sync is optional.[^1]',
  '',
  '[^1]: Without it, your history is stored nowhere else.',
].join('\n');

/** Stands in for a model, so that the demo needs no API key. It only echoes and counts. */
export const localResponder: Respond = async function* (context) {
  const { history, signal } = context;
  const [question] = await history(1);
  const text = question?.content ?? '';
  const files = question?.$attachments?.length ?? 0;
  const hasPdf = question?.$attachments?.some(({ type }) => type === 'application/pdf');
  const isLong = /\blong\b/i.test(text) || text === t('Write a long answer');
  const reply = [
    t(
      files
        ? '(Local responder, not a model.) You wrote “{text}”, with {count} attached.'
        : '(Local responder, not a model.) You wrote “{text}”.',
      { text: text.slice(0, 200), count: files },
    ),
    ...(hasPdf ? [await excerptOf(context)] : []),
    ...(/\bmarkdown\b/i.test(text) ? [SAMPLE_ANSWER] : []),
    ...(/\bdiagram\b/i.test(text) || text === t('Draw a diagram') ? [DIAGRAM] : []),
    ...Array<string>(isLong ? 20 : 1).fill(t(FILLER)),
  ].join('\n\n');
  for (const word of reply.split(/(?<=\s)/)) {
    if (signal.aborted) return;
    yield word;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
};
