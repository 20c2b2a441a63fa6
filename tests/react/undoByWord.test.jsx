// @vitest-environment jsdom
import { act, renderHook, waitFor } from '@testing-library/react';
import { memoryFs, useVersionedFile, versionedFs } from 'cubbyfs';
import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => vi.restoreAllMocks());

const typed = (text, before = '', after = '') =>
  [...text].map((_, at) => before + text.slice(0, at + 1) + after);
const PAUSE = null;

async function open(initial) {
  const fs = versionedFs(memoryFs());
  await fs.writeFile('a', initial);
  const { result } = renderHook(() => useVersionedFile(fs, 'a', { autosaveMs: Infinity }));
  await waitFor(() => expect(result.current.status).toBe('ready'));
  return result;
}

test.each([
  ['words', '', typed('hello world'), ['hello ', '']],
  ['pauses', '', ['a', 'ab', PAUSE, 'abc', 'abcd'], ['ab', '']],
  ['a paste', '', ['a', 'aPASTE', 'aPASTEb'], ['aPASTE', 'a', '']],
  ['places', '-', ['-a', '-ab', 'c-ab'], ['-ab', '-']],
  ['deleting', '', [...typed('abc'), 'ab', 'a'], ['abc', '']],
  ['words before the same letters', 'lo', typed('hello ', '', 'lo'), ['lo']],
  ['an input method', '', ['n', 'ni', '你', '你h', '你好'], ['']],
])('undo steps back by %s', async (_, initial, edits, expected) => {
  const result = await open(initial);
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now());
  for (const edit of edits) {
    if (edit === PAUSE) now.mockReturnValue(Date.now() + 2000);
    else act(() => result.current.setContent(edit));
  }
  const steps = [];
  while (result.current.canUndo) {
    await act(() => result.current.undo());
    steps.push(result.current.content);
  }
  expect(steps).toEqual(expected);
  while (result.current.canRedo) await act(() => result.current.redo());
  expect(result.current.content).toBe(edits.at(-1));
});
