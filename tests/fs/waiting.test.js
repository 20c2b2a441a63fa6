import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { noteWaiting, PATIENCE_MS } from '../../src/base/freezing.js';

beforeEach(() => {
  vi.useFakeTimers();
  vi.spyOn(console, 'warn').mockImplementation(() => {});
});
afterEach(() => {
  vi.runAllTimers();
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test('a long run of short waits gives no warning, and leaves no timer', () => {
  for (let count = 0; count < 100; count++) {
    const end = noteWaiting('a short wait');
    vi.advanceTimersByTime(PATIENCE_MS / 2);
    end();
  }
  vi.advanceTimersByTime(PATIENCE_MS);
  expect(console.warn).not.toHaveBeenCalled();
  expect(vi.getTimerCount()).toBe(0);
});

test('each long wait is timed from its own start, on one timer', () => {
  noteWaiting('the first');
  vi.advanceTimersByTime(PATIENCE_MS - 1);
  noteWaiting('the second');
  expect(vi.getTimerCount()).toBe(1);
  expect(console.warn).not.toHaveBeenCalled();
  vi.advanceTimersByTime(PATIENCE_MS - 1);
  expect(console.warn.mock.calls).toEqual([[expect.stringContaining('the first')]]);
  vi.advanceTimersByTime(PATIENCE_MS / 5);
  expect(console.warn).toHaveBeenLastCalledWith(expect.stringContaining('the second'));
  expect(vi.getTimerCount()).toBe(0);
});
