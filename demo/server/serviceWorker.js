import { build } from 'esbuild';
import { fileURLToPath } from 'node:url';
import { VitePWA } from 'vite-plugin-pwa';
import { aliases } from '../../scripts/aliases.js';

async function bundle() {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('../sw.ts', import.meta.url))],
    alias: aliases,
    define: { 'self.__WB_MANIFEST': '[]', 'process.env.NODE_ENV': '"production"' },
    bundle: true,
    write: false,
  });
  return outputFiles[0].text;
}

/** In development the worker keeps none of the app. It is a classic script, which every browser can register. */
const inDevelopment = () => ({
  name: 'demo-service-worker',
  configureServer({ middlewares }) {
    middlewares.use('/sw.js', (_request, response, next) => {
      const headers = { 'content-type': 'text/javascript' };
      bundle().then((code) => response.writeHead(200, headers).end(code), next);
    });
  },
});

const inBuild = () =>
  VitePWA({
    strategies: 'injectManifest',
    srcDir: '.',
    filename: 'sw.ts',
    injectManifest: {
      rollupFormat: 'iife',
      globPatterns: ['**/*.{html,js,css,woff2}'],
      // The PDF reader and the diagrams have large chunks.
      maximumFileSizeToCacheInBytes: 5_000_000,
    },
    manifest: {
      name: 'cubbyfs demo',
      short_name: 'cubbyfs',
      description: 'Chats and notes that stay on your device',
      theme_color: '#ffffff',
      icons: [192, 512].map((size) => ({
        src: `icon-${size}.png`,
        sizes: `${size}x${size}`,
        type: 'image/png',
      })),
    },
  });

/** Gives demo/sw.ts as /sw.js, and makes the built demo an app that can be installed. */
export const serviceWorker = () => [inDevelopment(), inBuild()];
