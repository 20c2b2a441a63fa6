// What the docs' examples take from the app of their reader. Every export of the package is in
// scope too, so that an example need not repeat its imports.
declare const fs: Fs;
declare const folder: Fs;
declare const emptyStorage: Fs;
declare const storedChat: ReturnType<typeof createChat>;
declare const chat: UseChatResult;
declare const respond: Respond;
declare const cache: FileCache;
declare const description: FsDescription;
declare const entry: Entry | null;
declare const save: UseFileResult['save'];
declare const loadOlder: () => Promise<void>;
declare const myDriver: (place: string) => Driver;

declare const convId: string;
declare const databaseName: string;
declare const draft: string;
declare const passphrase: string;
declare const place: string;
declare const usersKey: string;
declare const remote: Fs;
declare const userId: string;
declare const next: object;
declare const file: File;
declare const signal: AbortSignal;
declare const worker: Worker;
declare const rows: import('react').ReactNode;
declare const api: { sign(name: string): Promise<{ url: string }> };
declare function buildReport(): Promise<string>;
declare function onProgress(progress: object): void;
declare function onEvent(event: object): void;
declare function Notes(props: { fs: Fs; onLock(): void }): import('react').ReactNode;
declare function PassphraseForm(props: {
  error: string | null;
  onSubmit(passphrase: string): void;
}): import('react').ReactNode;

declare const useState: typeof import('react').useState;
declare const registerRoute: typeof import('workbox-routing').registerRoute;
declare const test: typeof import('vitest').test;
declare const expect: typeof import('vitest').expect;
declare const onTestFinished: typeof import('vitest').onTestFinished;

// Browser APIs that TypeScript's own libraries lack.
declare function showSaveFilePicker(options: object): Promise<FileSystemFileHandle>;
interface ServiceWorkerGlobalScopeEventMap {
  backgroundfetchsuccess: Event & {
    waitUntil(work: Promise<unknown>): void;
    registration: Parameters<FileCache['storeBackgroundFetch']>[0];
  };
}
declare module '*.css';
