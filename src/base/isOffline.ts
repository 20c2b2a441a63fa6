/** Whether the device knows that it has no network. Node does not know. */
export const isOffline = (): boolean =>
  (globalThis as { navigator?: Navigator }).navigator?.onLine === false;
