// The little that we use of a service worker's types, which cannot be loaded beside the DOM's.

export interface LastingEvent {
  waitUntil(work: Promise<unknown>): void;
}

export interface RequestEvent extends LastingEvent {
  request: Request;
  clientId?: string;
  respondWith(response: Promise<Response>): void;
}

export interface BackgroundFetch {
  matchAll(): Promise<{ request: Request; responseReady: Promise<Response> }[]>;
}

interface WorkerEvents {
  install: LastingEvent;
  fetch: RequestEvent;
  backgroundfetchsuccess: LastingEvent & { registration: BackgroundFetch };
}

interface WorkerScope {
  registration: { scope: string };
  clients: { get(id: string): Promise<Pick<MessagePort, 'postMessage'> | undefined> };
  addEventListener<K extends keyof WorkerEvents>(
    type: K,
    listener: (event: WorkerEvents[K]) => void,
  ): void;
}

export const workerScope = () => globalThis as unknown as WorkerScope;
