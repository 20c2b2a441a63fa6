// Imported at once, since a service worker cannot use import().
import picomatch from 'picomatch';
import { invalidArgument } from '../../base/arguments.js';

export type Globs = string | readonly string[];

export function decodedPath({ pathname }: URL): string {
  try {
    return decodeURI(pathname);
  } catch {
    // A stray "%" is matched as it stands.
    return pathname;
  }
}

/**
 * A glob with a scheme is tested on the URL, and others on its path. The query plays no part.
 * Unlike a glob for files, it does not cover what is below a match, since `/*` would then keep a whole site.
 */
export function compileUrlGlobs(name: string, globs: Globs = []): (url: string) => boolean {
  const tests = [globs].flat().map((glob: unknown) => {
    if (typeof glob !== 'string' || !glob) throw invalidArgument(name, 'a glob or a list', glob);
    const hasOrigin = glob.includes('://');
    const pattern = hasOrigin ? glob : glob.startsWith('/') ? `root${glob}` : `**/${glob}`;
    const matches = picomatch(pattern, { dot: true, windows: false });
    return (url: URL) => matches((hasOrigin ? url.origin : 'root') + decodedPath(url));
  });
  return (url) => tests.some((test) => test(new URL(url)));
}
