export {
  createFileCache,
  type FileCache,
  type FileCacheOptions,
} from '../offline/cache/createFileCache.js';
export type { CachedFile, FileCacheEvent } from '../offline/cache/cacheStore.js';
export { respondWithFile, type RespondWithFileOptions } from '../offline/serve/respondWithFile.js';
export { serveFileUrls } from '../offline/serve/serveFileUrls.js';
