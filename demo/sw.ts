// The demo's one service worker. It serves the app itself, the user's stored files, and media.
import { createFileCache, serveFileUrls } from 'cubbyfs/sw';
import { precacheAndRoute, type PrecacheEntry } from 'workbox-precaching';

declare const self: {
  /** The files of this build, which vite-plugin-pwa fills in. */
  __WB_MANIFEST: PrecacheEntry[];
  clients: { claim(): Promise<void> };
  addEventListener(
    type: string,
    listener: (event: Parameters<typeof serveFileUrls>[0]) => void,
  ): void;
};

// The page that installs the first worker uses it at once, with no reload. A later worker waits
// until every tab is closed: skipWaiting() would delete chunks that an open tab has yet to load.
self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim()));

self.addEventListener('fetch', (event) => void serveFileUrls(event));
// The page comes from this build whatever its query, as after signing in to Dropbox.
precacheAndRoute(self.__WB_MANIFEST, { ignoreURLParametersMatching: [/./] });
createFileCache({ include: 'media/*' }).listen();
