// A device whose rounds can be made to meet a crash, a failing disk, a silent remote or a user.
import { createFs, FsError, memoryFs } from 'cubbyfs/core';
import { expect, vi } from 'vitest';
import { plainDriver } from '../support/plainDriver.js';
import { device, intercepted } from './devices.js';

const WRITES = /^(write|append|batch|mkdir|rm|remove|rename)/;
const nextTask = () => new Promise((resolve) => setImmediate(resolve));

/** Collects the callbacks of long timers, so that a time-out need not be waited for. */
export function spyOnTimeouts() {
  const { setTimeout } = globalThis;
  const timeouts = [];
  const spy = vi.spyOn(globalThis, 'setTimeout').mockImplementation((callback, delayMs) => {
    if (delayMs >= 10_000) timeouts.push(callback);
    return setTimeout(callback, delayMs);
  });
  return { timeouts, restore: () => spy.mockRestore() };
}

export function mortalDevice(remote, isAtomic, name) {
  /** The running round's faults. Each counts down the calls until it strikes. */
  let faults = {};
  let acting;
  const strikes = (fault) => fault in faults && faults[fault]-- === 0;

  function onStorageCall(method) {
    if (faults.crashAt-- <= 0) throw new Error('Crash');
    if (!WRITES.test(method)) return;
    if (strikes('failAt')) throw new FsError('UNKNOWN');
    if (faults.fullAt-- <= 0) throw new FsError('QUOTA_EXCEEDED');
  }
  /** The round stands still while the user acts, so that the test knows what the user saw. */
  function letUserAct(path) {
    const isOfContent = typeof path === 'string' && /^\/blobs|\.txt$/.test(path);
    if (strikes('actAt') || (isOfContent && strikes('actAtContent')))
      acting = Promise.resolve(acting).then(nextTask).then(faults.act);
    return acting;
  }
  function onRemoteCall(_, path) {
    onStorageCall('');
    if (!strikes('silentAt')) return letUserAct(path);
    const giveUp = faults.giveUp();
    if (!giveUp) throw new Error('This call would wait for ever.');
    setImmediate(giveUp);
    return new Promise(() => {});
  }

  const driver = plainDriver(name);
  const failing = (step) => [step, async (...args) => (onStorageCall(step), driver[step](...args))];
  const steps = ['stat', 'list', 'read', 'write', 'mkdir', 'remove'].map(failing);
  const sound = isAtomic ? memoryFs() : createFs(driver);
  const frail = isAtomic
    ? intercepted(sound, onStorageCall)
    : createFs({ ...driver, ...Object.fromEntries(steps) });
  const fs = intercepted(frail, async (method, target) => {
    // Writes do not end in the order in which they began.
    if (
      'failAt' in faults &&
      WRITES.test(method) &&
      /^\/.cubby-sync\/chat/.test(target[0]?.path ?? target)
    )
      await nextTask();
    return letUserAct(target);
  });
  const self = {
    remote,
    isAtomic,
    /** Another tab of the device, which no fault touches. */
    otherTab: () => device(remote, { fs: sound }),
    restart: () => Object.assign(self, device(intercepted(remote, onRemoteCall), { fs })),
    /** Runs a round with these faults, and gives whether it crashed or failed. */
    async run(options, given = {}) {
      const controller = new AbortController();
      const timers = 'silentAt' in given ? spyOnTimeouts() : undefined;
      let hasTimeout = true;
      const giveUp = () => {
        hasTimeout = timers.timeouts.length > 0;
        return hasTimeout && given.aborts ? () => controller.abort() : timers.timeouts.at(-1);
      };
      faults = { ...given, giveUp };
      const running = self.sync.run({ ...options, signal: controller.signal });
      const outcome = await running.catch((error) => ({ error }));
      const hasCrashed = faults.crashAt < 0;
      const hasFailed = ['crashAt', 'failAt', 'fullAt', 'silentAt'].some((at) => faults[at] < 0);
      // What the round had started must die with it.
      if (hasCrashed) await nextTask();
      faults = {};
      await acting;
      acting = undefined;
      timers?.restore();
      expect(hasTimeout, 'every remote call has a time-out').toBe(true);
      if (hasCrashed) self.restart();
      else if (outcome.error && !hasFailed) throw outcome.error;
      else if (self.sync.getState().status === 'paused') return self.sync.resume('apply');
      return { ...outcome, hasCrashed, hasFailed };
    },
  };
  return self.restart();
}
