// What a story's `play` does to reach its state. None of it moves the focus, which would scroll a
// docs page to that story.
import { expect, fireEvent, waitFor, within } from 'storybook/test';
import { CONVERSATIONS } from '../../src/ui/common/english/conversations';
import { FILES } from '../../src/ui/common/english/files';
import { MESSAGES } from '../../src/ui/common/english/messages';
import { SYNC } from '../../src/ui/common/english/sync';
import { LANGUAGES } from './withLanguage';

type Step = (root: HTMLElement) => Promise<unknown>;

const PATIENCE = { timeout: 30_000 };

const ENGLISH = { ...CONVERSATIONS, ...FILES, ...MESSAGES, ...SYNC };

const labelsIn = (root: HTMLElement) =>
  LANGUAGES.find(({ value }) => value === root.querySelector<HTMLElement>('[lang]')?.lang)?.labels;

/** Steps name a control in English. This also matches its name in the toolbar's language. */
function named(root: HTMLElement, english: string) {
  const keys = (Object.keys(ENGLISH) as (keyof typeof ENGLISH)[]).filter(
    (key) => ENGLISH[key] === english,
  );
  return (name: string) => name === english || keys.some((key) => labelsIn(root)?.[key] === name);
}

const findEnabled = (root: HTMLElement, find: (canvas: ReturnType<typeof within>) => HTMLElement) =>
  waitFor(() => {
    const control = find(within(root));
    if (control.matches(':disabled, [aria-disabled="true"]')) throw new Error('It is disabled.');
    return control;
  }, PATIENCE);

export const press =
  (name: string | RegExp): Step =>
  async (root) =>
    (
      await findEnabled(
        root,
        (canvas) =>
          canvas.getAllByRole('button', {
            name: typeof name === 'string' ? named(root, name) : name,
          })[0],
      )
    ).click();

export const enter =
  (label: string, value: string): Step =>
  async (root) =>
    fireEvent.change(
      await findEnabled(root, (canvas) => canvas.getByLabelText(named(root, label))),
      {
        target: { value },
      },
    );

/** Waits for an English text, so in another language it waits for nothing. */
export const see =
  (text: string | RegExp): Step =>
  async (root) =>
    labelsIn(root) ?? waitFor(() => expect(root).toHaveTextContent(text), PATIENCE);

export const steps =
  (...all: Step[]) =>
  async ({ canvasElement }: { canvasElement: HTMLElement }) => {
    for (const step of all) await step(canvasElement);
  };
