// Asks a server what is at a path, and reads its answer.
import { parseXml, type XmlElement } from '@rgrove/parse-xml';
import { FsError } from '../../base/errors.js';
import { sleep } from '../../base/sleep.js';
import { decodeText, toBytes } from '../../fs/bytes.js';
import type { DriverEntry } from '../../fs/driver.js';
import { childrenNamed } from '../xml.js';
import { refusal, type Client } from './client.js';

export interface Resource extends DriverEntry {
  /** The last part of its path. */
  name: string;
  /** How many parts its path has. */
  depth: number;
  /** As the server wrote it. Empty if it gives none. */
  etag: string;
}

const BODY =
  '<?xml version="1.0"?><propfind xmlns="DAV:"><prop><resourcetype/><getcontentlength/><getlastmodified/><getetag/></prop></propfind>';

/** Apache calls an ETag weak for the first second, and marks a compressed answer's. */
export const versionIn = (etag: string): string => etag.replace(/^W\/|(-gzip|-br)?"/g, '');

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A few servers leave a per cent sign as it is.
    return text;
  }
}

function toResource(response: XmlElement): Resource[] {
  const textOf = (parents: XmlElement[], name: string) =>
    childrenNamed(parents, name)[0]?.text.trim() ?? '';
  const found = childrenNamed([response], 'propstat').filter((each) =>
    /\b200\b/.test(textOf([each], 'status')),
  );
  if (!found.length) return [];
  const props = childrenNamed(found, 'prop');
  // An href may be a path or a whole URL, and behind a proxy its start need not match ours.
  const parts = textOf([response], 'href')
    .replace(/^\w+:\/\/[^/]*/, '')
    .split('/')
    .filter(Boolean);
  const place = { name: decode(parts.at(-1) ?? ''), depth: parts.length };
  const modifiedAt = Date.parse(textOf(props, 'getlastmodified')) || 0;
  if (childrenNamed(childrenNamed(props, 'resourcetype'), 'collection').length)
    return [{ ...place, kind: 'directory', size: 0, modifiedAt, version: 'directory', etag: '' }];
  const [etag, size] = [textOf(props, 'getetag'), Number(textOf(props, 'getcontentlength')) || 0];
  return [
    {
      ...place,
      kind: 'file',
      size,
      modifiedAt,
      version: versionIn(etag) || `${modifiedAt}-${size}`,
      etag,
    },
  ];
}

/** The address of a listing's next page. A login is sent only to the server that the app has named. */
function nextPageOf(url: string, headers: Headers): string | undefined {
  const link = /<([^>]*)>[^,<]*;\s*rel="?next\b/i.exec(headers.get('link') ?? '')?.[1];
  if (link === undefined) return undefined;
  const next = new URL(link, url);
  // Behind a proxy, the server names itself differently.
  return next.origin === new URL(url).origin ? next.href : new URL(next.search, url).href;
}

/** Apache answers 400 for a path that leads through a file, which is no different from 404. */
async function leadsThroughFile(client: Client, url: string): Promise<boolean> {
  const above = url.replace(/\/[^/]*$/, '');
  if (above.length < client.root.href.length) return false;
  return (await propfind(client, above, 0))[0]?.kind !== 'directory';
}

/** What is at `url`, followed with `depth` 1 by its children. It is empty if nothing is there. */
export async function propfind(client: Client, url: string, depth: 0 | 1): Promise<Resource[]> {
  const found = new Map<string, Resource>();
  const asked = new Set<string>();
  for (let next: string | undefined = url; next;) {
    const page: Page | undefined = asked.has(next)
      ? undefined
      : await readPage(client, next, depth);
    if (!page && !asked.size) return [];
    if (!page) {
      const message =
        'The server lists this folder in pages, and did not give them all. Try again.';
      throw new FsError('NO_ACCESS', { message });
    }
    asked.add(next);
    for (const each of page.resources) found.set(`${each.depth}/${each.name}`, each);
    next = depth ? page.next : undefined;
  }
  return [...found.values()].sort((a, b) => a.depth - b.depth);
}

interface Page {
  resources: Resource[];
  next: string | undefined;
}

async function readPage(
  client: Client,
  url: string,
  depth: 0 | 1,
  retries = 4,
): Promise<Page | undefined> {
  const headers = { depth: String(depth), 'content-type': 'application/xml' };
  const response = await client.send({
    method: 'PROPFIND',
    url,
    headers,
    body: BODY,
    accepts: [400, 404],
  });
  // Unlike `text`, this keeps the error of a connection that fails amid the body.
  const text = response.body ? decodeText(await toBytes(response.body)) : '';
  if (response.status === 400 && !(await leadsThroughFile(client, url))) throw refusal(400, text);
  if (!response.ok) return undefined;
  let root: XmlElement | null | undefined;
  let cause: unknown;
  try {
    root = response.status === 207 ? parseXml(text).root : undefined;
  } catch (error) {
    // rclone breaks off a listing, after its status has gone out, if a file is moved meanwhile.
    await sleep(100);
    if (retries) return readPage(client, url, depth, retries - 1);
    cause = error;
  }
  if (!root?.name.endsWith('multistatus')) {
    const message =
      'The answer is not a WebDAV listing. It may be a sign-in page, or the URL may not be the WebDAV address.';
    throw new FsError('NO_ACCESS', { message, cause });
  }
  const resources = childrenNamed([root], 'response').flatMap(toResource);
  return { resources, next: nextPageOf(url, response.headers) };
}
