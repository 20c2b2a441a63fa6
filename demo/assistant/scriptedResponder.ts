import type { Respond } from 'cubbyfs';
import { t } from '../language';
import { SAMPLES } from './sampleNotes';

type Call = [toolName: string, input: object];

/** For each question, the calls of each step. */
const SCRIPTS = {
  'Move the trip to Saturday': [
    [['read_file', { path: `${SAMPLES}/trip.md` }]],
    [
      [
        'edit_file',
        { path: `${SAMPLES}/trip.md`, old_text: 'Friday', new_text: 'Saturday', all: true },
      ],
    ],
  ],
  'Add oat milk to the shopping list': [
    [
      [
        'edit_file',
        { path: `${SAMPLES}/shopping.md`, old_text: '- Milk', new_text: '- Milk\n- Oat milk' },
      ],
    ],
  ],
  'Tidy up my ideas': [
    [
      ['move_file', { from: `${SAMPLES}/ideas.txt`, to: `${SAMPLES}/archive/ideas.txt` }],
      [
        'write_file',
        {
          path: `${SAMPLES}/plans.md`,
          content: '# Plans\n\n- [ ] Plant tomatoes\n- [ ] Bake bread\n',
        },
      ],
    ],
  ],
} satisfies Record<string, Call[][]>;

export const SUGGESTIONS = Object.keys(SCRIPTS) as (keyof typeof SCRIPTS)[];

/** Stands in for a model. It follows a script for each suggestion, and searches for any other text. */
export const scriptedResponder: Respond = async function* ({ history }) {
  const recent = await history(2);
  const question = recent.findLast(({ role }) => role === 'user')?.content ?? '';
  const last = recent.at(-1);
  const parts = (last?.role === 'assistant' && last.parts) || [];
  const calls = parts.filter((part) => 'toolCallId' in part);
  const suggestion = SUGGESTIONS.find((text) => t(text) === question);
  const script: Call[][] | undefined = suggestion && SCRIPTS[suggestion];
  const steps = script ?? [[['search_files', { query: question }]]];
  const failed = calls.find(({ state }) => state !== 'output-available');
  const step = steps.find((_, index) => steps.slice(0, index).flat().length === calls.length);
  if (!calls.length) yield t('(A scripted responder, not a model.)');
  if (failed)
    yield `${t('I stopped there.')} ${failed.errorText ? '' : t('That change was not allowed.')}`.trim();
  else if (!step && script) yield t('That is done.');
  else if (!step)
    yield `${t('I only search for what you type. For more, choose a model in the menu.')}\n\n~~~text\n${String(calls[0]?.output)}\n~~~`;
  if (failed || !step) return;
  for (const [index, [toolName, input]] of step.entries())
    yield {
      type: 'tool-input-available',
      toolCallId: `call-${calls.length + index}`,
      toolName,
      input,
    };
};
