// Serves /indexeddb/NAME, /opfs/NAME, /raw/NAME, /blob/NAME and /workbox/NAME.
import { indexedDbFs, opfsFs } from 'cubbyfs/core';
import { respondWithFile } from 'cubbyfs/sw';
import { RangeRequestsPlugin } from 'workbox-range-requests';

const stores = { indexeddb: indexedDbFs({ name: 'serve' }), opfs: opfsFs({ name: 'serve' }) };
const plugin = new RangeRequestsPlugin();

async function withWorkbox(request) {
  const cachedResponse = await caches.match(request.url, { cacheName: 'serve' });
  return plugin.cachedResponseWillBeUsed({ request, cachedResponse });
}

/** The range as a Blob, whose bytes the browser reads later, and only if the file is unchanged. */
async function sliceOf(request, name) {
  const directory = await (await navigator.storage.getDirectory()).getDirectoryHandle('serve');
  const file = await (await directory.getFileHandle(name)).getFile();
  const [start, last] = request.headers.get('range').match(/\d+/g).map(Number);
  return file.slice(start, last + 1);
}

const RAW_BODIES = { raw: (slice) => slice.arrayBuffer(), blob: (slice) => slice };

self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim()));
self.addEventListener('fetch', (event) => {
  const { request } = event;
  const [, store, name] = new URL(request.url).pathname.split('/');
  if (store === 'workbox') event.respondWith(withWorkbox(request));
  else if (store in RAW_BODIES)
    event.respondWith(
      sliceOf(request, name)
        .then(RAW_BODIES[store])
        .then((body) => new Response(body)),
    );
  else if (store in stores) event.respondWith(respondWithFile(stores[store], name, request));
});
