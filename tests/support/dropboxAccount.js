// The files of the Dropbox stand-in. Each public method is a route below /2/files/.
const PAGE_SIZE = 4;
const MAX_UPLOAD_BYTES = 150 << 20;

/** `body` may be the tags of an error, from the outside in. */
export function fail(status, body) {
  const nested = ([tag, ...rest]) => ({ '.tag': tag, ...(rest.length && { [tag]: nested(rest) }) });
  const described = () => ({ error_summary: `${body.join('/')}/..`, error: nested(body) });
  throw Object.assign(new Error(), { status, body: Array.isArray(body) ? described() : body });
}

const keyOf = (path) =>
  /^(\/[^/]+)+$/.test(path) ? path.normalize().toLowerCase() : fail(400, `Bad path: ${path}`);
const parentOf = (path) => path.slice(0, path.lastIndexOf('/'));
const nameOf = (path) => path.slice(path.lastIndexOf('/') + 1);
const untagged = (metadata) => ({ ...metadata, '.tag': undefined });

export class Account {
  /** By the path in lower case. A folder has no `content`. */
  items = new Map();
  isFull = false;
  #revisions = new Map();
  #sessions = [];
  #cursors = [];
  #log = [];
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
  }

  #put(path, content, tag = content ? 'file' : 'folder') {
    const [key, name] = [keyOf(path), nameOf(path)];
    // The spec promises the right case only for the last name.
    const path_display = `${parentOf(key)}/${name}`;
    const metadata = { '.tag': tag, name, path_lower: key, path_display };
    if (content) {
      const server_modified = new Date().toISOString().replace(/\.\d+/, '');
      const rev = (0x1_0000_0000 + this.#log.length).toString(16);
      Object.assign(metadata, { rev, size: content.length, server_modified });
      this.#revisions.set(`rev:${rev}`, { metadata, content });
    }
    if (tag !== 'deleted') this.items.set(key, { metadata, content });
    this.#log.push(metadata);
    this.#onChange();
    return metadata;
  }

  #find(path, tag = 'path') {
    return (
      this.#revisions.get(path) ?? this.items.get(keyOf(path)) ?? fail(409, [tag, 'not_found'])
    );
  }

  #makeParents(path, tag = 'path') {
    if (/\/(\.ds_store|desktop\.ini|thumbs\.db)$/i.test(path)) fail(409, [tag, 'disallowed_name']);
    const parent = parentOf(path);
    const found = parent && this.items.get(keyOf(parent));
    if (found?.content) fail(409, [tag, 'conflict', 'file_ancestor']);
    if (!parent || found) return;
    this.#makeParents(parent, tag);
    this.#put(parent);
  }

  #makeRoom(path, tag) {
    const found = this.items.get(keyOf(path));
    if (found) fail(409, [tag, 'conflict', found.metadata['.tag']]);
    this.#makeParents(path, tag);
  }

  /** Removes a tree, and gives what it held. */
  #take(path) {
    const taken = [...this.items].filter(([key]) => `${key}/`.startsWith(`${keyOf(path)}/`));
    for (const [key] of taken) this.items.delete(key);
    this.#put(path, undefined, 'deleted');
    return taken.map(([, item]) => item);
  }

  #within(entries, { key, recursive }) {
    return entries.filter(({ path_lower: each }) =>
      recursive ? each.startsWith(`${key}/`) : parentOf(each) === key,
    );
  }

  #page(place, entries) {
    const rest = entries.slice(PAGE_SIZE);
    const cursor = `cursor-${this.#cursors.push({ ...place, rest }) - 1}`;
    return { entries: entries.slice(0, PAGE_SIZE), cursor, has_more: rest.length > 0 };
  }

  #after(cursor) {
    const place = this.#cursors[cursor.slice('cursor-'.length)] ?? fail(409, ['reset']);
    return [place, [...place.rest, ...this.#within(this.#log.slice(place.seen), place)]];
  }

  hasChanges = (cursor) => this.#after(cursor)[1].length > 0;
  resetCursors = () => void (this.#cursors.fill(undefined), this.#onChange());

  get_metadata = ({ path }) => this.#find(path).metadata;

  list_folder({ path, recursive }) {
    if (path && this.#find(path).content) fail(409, ['path', 'not_folder']);
    const place = { key: path && keyOf(path), recursive, seen: this.#log.length };
    const all = [...this.items.values()].map(({ metadata }) => metadata);
    return this.#page(place, this.#within(all, place));
  }

  'list_folder/continue'({ cursor }) {
    const [place, entries] = this.#after(cursor);
    return this.#page({ ...place, seen: this.#log.length }, entries);
  }

  'list_folder/get_latest_cursor'({ path, recursive }) {
    const place = { key: path && keyOf(path), recursive, seen: this.#log.length };
    return { cursor: this.#page(place, []).cursor };
  }

  download({ path }) {
    const { metadata, content = fail(409, ['path', 'not_file']) } = this.#find(path);
    return { metadata: untagged(metadata), content };
  }

  upload(commit, content) {
    if (content.length > MAX_UPLOAD_BYTES) fail(409, ['payload_too_large']);
    return this.#commit(commit, content);
  }

  #commit({ path, mode = 'add', strict_conflict: isStrict }, content) {
    const old = this.items.get(keyOf(path));
    const tag = mode['.tag'] ?? mode;
    if (this.isFull) fail(409, ['path', 'insufficient_space']);
    if (old && !old.content) fail(409, ['path', 'conflict', 'folder']);
    const isSame = old?.content.equals(content);
    const isExpected = tag === 'overwrite' || mode.update === old?.metadata.rev;
    if (!isExpected && (isStrict || (old && !isSame))) fail(409, ['path', 'conflict', 'file']);
    if (isSame) return untagged(old.metadata);
    this.#makeParents(path);
    return untagged(this.#put(old?.metadata.path_display ?? path, content));
  }

  'upload_session/start' = (_, content) => ({ session_id: `${this.#sessions.push(content) - 1}` });

  'upload_session/append_v2'({ cursor: { session_id: id, offset } }, content) {
    if (this.#sessions[id].length !== offset) fail(409, ['incorrect_offset']);
    this.#sessions[id] = Buffer.concat([this.#sessions[id], content]);
    return null;
  }

  'upload_session/finish'({ cursor, commit }, content) {
    this['upload_session/append_v2']({ cursor }, content);
    return this.#commit(commit, this.#sessions[cursor.session_id]);
  }

  create_folder_v2({ path }) {
    this.#makeRoom(path, 'path');
    return { metadata: untagged(this.#put(path)) };
  }

  delete_v2({ path, parent_rev: rev }) {
    const { metadata } = this.#find(path, 'path_lookup');
    if (rev && rev !== metadata.rev) fail(409, ['path_write', 'conflict', 'file']);
    this.#take(path);
    return { metadata };
  }

  move_v2({ from_path: from, to_path: to }) {
    const top = this.#find(from, 'from_lookup');
    this.#makeRoom(to, 'to');
    for (const { metadata, content } of this.#take(from)) {
      const below = metadata.path_display.slice(keyOf(from).length);
      this.#put(metadata === top.metadata ? to : to + below, content);
    }
    return { metadata: this.#find(to).metadata };
  }
}
