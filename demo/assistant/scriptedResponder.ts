import type { Respond } from 'cubbyfs';
import { SAMPLES } from './sampleNotes';

type Call = [toolName: string, input: object];

/** For each question, the calls of each step. */
const SCRIPTS: Record<string, Call[][]> = {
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
};

export const SUGGESTIONS = Object.keys(SCRIPTS);

/** Stands in for a model. It follows a script for each suggestion, and searches for any other text. */
export const scriptedResponder: Respond = async function* ({ history }) {
  const recent = await history(2);
  const question = recent.findLast(({ role }) => role === 'user')?.content ?? '';
  const last = recent.at(-1);
  const parts = (last?.role === 'assistant' && last.parts) || [];
  const calls = parts.filter((part) => 'toolCallId' in part);
  const script = Object.hasOwn(SCRIPTS, question) ? SCRIPTS[question] : undefined;
  const steps = script ?? [[['search_files', { query: question }]]];
  const failed = calls.find(({ state }) => state !== 'output-available');
  const step = steps.find((_, index) => steps.slice(0, index).flat().length === calls.length);
  if (!calls.length) yield '(A scripted responder, not a model.)';
  if (failed) yield `I stopped there. ${failed.errorText ?? 'That change was not allowed.'}`;
  else if (!step && script) yield 'That is done.';
  else if (!step)
    yield `I only search for what you type. For more, choose a model in the menu.\n\n~~~text\n${String(calls[0]?.output)}\n~~~`;
  if (failed || !step) return;
  for (const [index, [toolName, input]] of step.entries())
    yield {
      type: 'tool-input-available',
      toolCallId: `call-${calls.length + index}`,
      toolName,
      input,
    };
};
