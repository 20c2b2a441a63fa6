/**
 * Loads zip.js on first use. This build of it has no worker and no WebAssembly, so it runs under
 * any Content-Security-Policy, and leaves deflating to the platform's compression streams.
 */
export const loadZipLibrary = () => import('@zip.js/zip.js/lib/zip-core-custom.js');
