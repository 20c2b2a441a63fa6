// Works out what a call would change, without changing anything.
import { sameJson } from '../../base/json.js';
import { isWithin, parentOf } from '../../fs/paths.js';
import { restoreLineEnds } from '../../fs/text/lineEnds.js';
import { documentKindOf } from '../../models/attachments/documents.js';
import type { Change, Content } from './changes.js';
import { find, MAX_CHANGED_BYTES, toBytes, type Found } from './contents.js';
import { entryAt } from './reading.js';
import type { Scope } from './Scope.js';

const TOO_LARGE = `is over ${MAX_CHANGED_BYTES >> 20} MB, so a change to it could not be undone. Tell the user that they must change it themselves.`;

async function fileAt(scope: Scope, path: string): Promise<Found & { content: Content | null }> {
  const { entry, content } = await find(scope.fs, path);
  if (entry?.kind === 'directory')
    throw new Error(`${scope.shown(path)} is a folder. Give the path of a file.`);
  if (content === undefined) throw new Error(`${scope.shown(path)} ${TOO_LARGE}`);
  return { entry, content };
}

/** The outermost folder above `path` that does not exist yet. */
async function missingFolder(scope: Scope, path: string): Promise<string | undefined> {
  let missing: string | undefined;
  for (let folder = parentOf(path); scope.shown(folder) !== '/'; folder = parentOf(folder)) {
    const entry = await scope.fs.stat(folder).catch(() => undefined);
    if (entry?.kind === 'file')
      throw new Error(`${scope.shown(folder)} is a file, so nothing can go inside it.`);
    if (entry) break;
    missing = scope.shown(folder);
  }
  return missing;
}

async function changeText(
  scope: Scope,
  path: string,
  textFor: (old: string) => string,
): Promise<Change> {
  const shown = scope.shown(path);
  const { content: before } = await fileAt(scope, path);
  if (documentKindOf({ name: path, type: '' }) ?? (before && before.text === undefined))
    throw new Error(
      `${shown} is not plain text, so it cannot be written as text. Write a new .md or .txt file instead.`,
    );
  const old =
    before?.text === undefined ? { text: '', encoding: 'utf-8' as const, hasBom: false } : before;
  const after = { ...old, text: textFor(old.text) };
  if (sameJson(before, after))
    throw new Error(`${shown} already has this text, so nothing was changed.`);
  if (after.text.includes('\0')) throw new Error('The text holds a NUL character. Remove it.');
  if ((await toBytes(after)).length > MAX_CHANGED_BYTES)
    throw new Error(`The new text of ${shown} ${TOO_LARGE}`);
  return {
    path: shown,
    before,
    after,
    madeFolder: before ? undefined : await missingFolder(scope, path),
  };
}

export async function planWrite(scope: Scope, input: { path: string; content: string }) {
  const path = scope.resolve(input.path);
  const change = await changeText(scope, path, (old) => restoreLineEnds(input.content, old));
  const seen = scope.seen.get(path);
  if (seen && change.before && seen !== (await entryAt(scope, path)).version)
    throw new Error(
      `${change.path} has changed since you last saw it, and you would erase that change. Read it again first.`,
    );
  return change;
}

export interface Edit {
  path: string;
  old_text: string;
  new_text: string;
  all?: boolean;
}

const withLf = (text: string) => text.replace(/\r\n?/g, '\n');

/** Where `wanted` is in `text`, whatever line ends either has. */
function placesOf(wanted: string, text: string): [start: number, end: number][] {
  const [needle, plain] = [withLf(wanted), withLf(text)];
  const places: [number, number][] = [];
  let [real, at] = [0, 0];
  const realOffset = (offset: number) => {
    for (; at < offset; at++) real += text.startsWith('\r\n', real) ? 2 : 1;
    return real;
  };
  for (
    let start = plain.indexOf(needle);
    start >= 0;
    start = plain.indexOf(needle, start + needle.length)
  )
    places.push([realOffset(start), realOffset(start + needle.length)]);
  return places;
}

function edited(text: string, { path, old_text, new_text, all }: Edit): string {
  if (!old_text)
    throw new Error(
      'old_text is empty. To add text, give the line before it as old_text, and repeat that in new_text.',
    );
  const places = placesOf(old_text, text);
  const squeeze = (each: string) => each.replace(/\s+/g, '');
  if (!places.length) {
    const hint = squeeze(text).includes(squeeze(old_text))
      ? ' It differs only in spaces or line breaks.'
      : '';
    throw new Error(
      `old_text is not in ${path}.${hint} Read the file again, and copy the text exactly.`,
    );
  }
  const plain = withLf(text);
  const isUnique = plain.indexOf(withLf(old_text)) === plain.lastIndexOf(withLf(old_text));
  if (!isUnique && !all)
    throw new Error(
      `old_text occurs ${Math.max(places.length, 2)} times in ${path}. Add the lines around it, or pass all: true to replace each.`,
    );
  let [result, from] = ['', 0];
  const anyEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  for (const [start, end] of places) {
    // New lines end as those that they replace do.
    const replaced = text.slice(start, end);
    result +=
      text.slice(from, start) +
      restoreLineEnds(withLf(new_text), /[\r\n]/.test(replaced) ? replaced : anyEnd);
    from = end;
  }
  return result + text.slice(from);
}

export async function planEdit(scope: Scope, edit: Edit): Promise<Change> {
  const { path } = await entryAt(scope, scope.resolve(edit.path));
  return changeText(scope, path, (old) => edited(old, edit));
}

export async function planDelete(scope: Scope, input: { path: string }): Promise<Change> {
  const { path, type, metadata } = await entryAt(scope, scope.resolve(input.path));
  const { content: before } = await fileAt(scope, path);
  return { path: scope.shown(path), before, after: null, details: { type, metadata } };
}

/** A folder takes all that is in it along, so none of that may be hidden, where it is or where it would be. */
export async function checkMove(scope: Scope, from: string, to: string): Promise<void> {
  if (scope.shown(from) === '/' || isWithin(to, from))
    throw new Error(
      `${scope.shown(from)} cannot be moved to ${scope.shown(to)}, which is itself or inside it.`,
    );
  if ((await entryAt(scope, from)).kind === 'file') return;
  for await (const { path } of scope.fs.walk(from))
    if (scope.isHidden(path) || scope.isHidden(to + path.slice(from.length)))
      throw new Error(
        `${scope.shown(from)} cannot be moved as a whole. Move its files one by one.`,
      );
}

export async function planMove(scope: Scope, input: { from: string; to: string }): Promise<Change> {
  const [from, to] = [scope.resolve(input.from), scope.resolve(input.to)];
  await checkMove(scope, from, to);
  const madeFolder = await missingFolder(scope, to);
  if (await scope.fs.exists(to))
    throw new Error(
      `${scope.shown(to)} already exists. Give a path that is free, with the file's own name at its end.`,
    );
  return { path: scope.shown(from), to: scope.shown(to), before: null, after: null, madeFolder };
}
