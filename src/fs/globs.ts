import picomatch from 'picomatch';
import { parentOf } from './paths.js';

/** Returns a test of whether one of `globs` matches a normalized path, or a directory above it. */
export function compileGlobs(globs: readonly string[]): (path: string) => boolean {
  const relative = globs.map((glob) => glob.replace(/^\.?\/+|\/+$/g, '') || '**');
  // As in .gitignore, a glob with no slash before its end matches a name at any depth.
  const anywhere = relative.map((glob, at) => (/\/./.test(globs[at] ?? '') ? glob : `**/${glob}`));
  const matches = picomatch(anywhere, { dot: true, windows: false });
  const covers = (path: string): boolean =>
    path !== '/' && (matches(path.slice(1)) || covers(parentOf(path)));
  return covers;
}
