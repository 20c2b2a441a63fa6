// A small WebDAV server in the place of `fetch`. Like some hosted ones, it lists a folder in pages.
import { memoryFs } from 'cubbyfs/core';
import { webdavFs } from 'cubbyfs/webdav';
import { onTestFinished, vi } from 'vitest';

const ORIGIN = 'https://dav.test';

const toXml = ({ path, kind, size, version }) =>
  `<response><href>${encodeURI(path)}</href><propstat><status>HTTP/1.1 200 OK</status><prop>` +
  `<resourcetype>${kind === 'file' ? '' : '<collection/>'}</resourcetype>` +
  `<getcontentlength>${size}</getcontentlength><getetag>"${version}"</getetag>` +
  '</prop></propstat></response>';

/** Gives a function that opens the share. `alter(url, init)` may answer in the server's place. */
export function pagedDav(pageSize, alter) {
  const fs = memoryFs();
  const pathOf = (url) => decodeURIComponent(new URL(url).pathname);
  async function answer(url, { method, headers, body }) {
    const path = pathOf(url);
    if (method === 'LOCK') return new Response(null, { status: 405 });
    if (method === 'MKCOL') await fs.mkdir(path);
    else if (method === 'PUT') await fs.writeFile(path, body);
    else if (!(await fs.exists(path))) return new Response(null, { status: 404 });
    else if (method === 'GET') return new Response(await fs.readFile(path));
    else if (method === 'DELETE') await fs.rm(path, { recursive: true });
    else if (method === 'MOVE')
      await fs.rename(path, pathOf(headers.destination), { overwrite: true });
    if (method !== 'PROPFIND') return new Response(null, { status: 204 });
    const own = await fs.stat(path);
    const after = new URL(url).searchParams.get('after') ?? '';
    const children = headers.depth === '1' && own.kind !== 'file' ? await fs.readdir(path) : [];
    const rest = children.filter(({ name }) => name > after);
    const page = rest.slice(0, pageSize);
    const next = rest.length > pageSize && `${ORIGIN}${path}?after=${page.at(-1).name}`;
    return new Response(`<multistatus>${[own, ...page].map(toXml).join('')}</multistatus>`, {
      status: 207,
      headers: next ? { link: `<${next}>; rel="next"` } : {},
    });
  }
  vi.stubGlobal('fetch', async (url, init) => alter?.(url, init) ?? answer(url, init));
  onTestFinished(() => vi.unstubAllGlobals());
  return () => webdavFs({ url: `${ORIGIN}/share` });
}
