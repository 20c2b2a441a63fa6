// Serves /indexeddb/NAME, /opfs/NAME and /workbox/NAME.
import { indexedDbFs, opfsFs } from 'cubbyfs/core';
import { respondWithFile } from 'cubbyfs/sw';
import { RangeRequestsPlugin } from 'workbox-range-requests';

const stores = { indexeddb: indexedDbFs({ name: 'serve' }), opfs: opfsFs({ name: 'serve' }) };
const plugin = new RangeRequestsPlugin();

async function withWorkbox(request) {
  const cachedResponse = await caches.match(request.url, { cacheName: 'serve' });
  return plugin.cachedResponseWillBeUsed({ request, cachedResponse });
}

self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim()));
self.addEventListener('fetch', (event) => {
  const { request } = event;
  const [, store, name] = new URL(request.url).pathname.split('/');
  if (store === 'workbox') event.respondWith(withWorkbox(request));
  else if (store in stores) event.respondWith(respondWithFile(stores[store], name, request));
});
