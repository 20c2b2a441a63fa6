// The functions of indexeddb-fs, within one transaction. Programs match on that package's error
// messages, so each is the same here to the letter.
import type { IDirectoryEntry, IFileEntry, Records, StoredEntry } from './database.js';

const PATTERN_IN_MESSAGE = '/^([A-Za-z]:|[A-Za-z0-9_-]+(.[A-Za-z0-9_-]+)*)((/[A-Za-z0-9_.-]+)+)$/';

function refuse(path: string, reason: string): never {
  throw new Error(`"${path}" ${reason}.`);
}

const split = (fullPath: string) => {
  const slash = fullPath.lastIndexOf('/');
  return {
    directory: slash < 0 ? fullPath : fullPath.slice(0, slash),
    name: fullPath.slice(slash + 1),
  };
};

export class Tree {
  private readonly records: Records;
  private readonly root: string;

  constructor(records: Records, root: string) {
    this.records = records;
    this.root = root;
  }

  async ensureRoot(): Promise<void> {
    const { root } = this;
    if (await this.records.count(root)) return;
    await this.put({
      type: 'directory',
      isRoot: true,
      fullPath: root,
      ...split(root),
      createdAt: Date.now(),
    });
  }

  async exists(fullPath: string): Promise<boolean> {
    return !!(await this.get(fullPath));
  }

  async isFile(fullPath: string): Promise<boolean> {
    return (await this.need(fullPath, 'file')).type === 'file';
  }

  async isDirectory(fullPath: string): Promise<boolean> {
    return (await this.need(fullPath, 'directory')).type === 'directory';
  }

  details(fullPath: string): Promise<StoredEntry> {
    return this.need(fullPath, 'file or directory');
  }

  fileDetails(fullPath: string): Promise<IFileEntry<unknown>> {
    return this.file(fullPath, 'is not a file');
  }

  directoryDetails(fullPath: string): Promise<IDirectoryEntry> {
    return this.directory(fullPath, 'is not a directory');
  }

  async readFile(fullPath: string): Promise<unknown> {
    return (await this.fileDetails(fullPath)).data;
  }

  async readDirectory(fullPath: string) {
    const children = await this.children((await this.directoryDetails(fullPath)).fullPath);
    const directories = children.filter((entry) => entry.type === 'directory');
    const files = children
      .filter((entry) => entry.type === 'file')
      .map(({ data, ...rest }) => rest);
    const counts = { filesCount: files.length, directoriesCount: directories.length };
    return { isEmpty: !children.length, ...counts, files, directories };
  }

  async writeFile(path: string, data: unknown): Promise<IFileEntry<unknown>> {
    const fullPath = this.resolve(path);
    if (fullPath === this.root) throw new Error(`Root directory: "${fullPath}" cannot be a file.`);
    await this.directory(split(fullPath).directory, 'directory does not exist');
    if ((await this.get(fullPath))?.type === 'directory') {
      refuse(fullPath, 'you cannot create a file with the same name as the directory');
    }
    return this.put({ type: 'file', data, fullPath, ...split(fullPath), createdAt: Date.now() });
  }

  async createDirectory(path: string): Promise<IDirectoryEntry> {
    const fullPath = this.resolve(path);
    if (fullPath === this.root) throw new Error(`Root directory: "${fullPath}" already exist.`);
    await this.directoryDetails(split(fullPath).directory);
    if ((await this.get(fullPath))?.type === 'file') {
      refuse(fullPath, 'you cannot create a directory with the same name as the file');
    }
    return this.put({
      type: 'directory',
      isRoot: false,
      fullPath,
      ...split(fullPath),
      createdAt: Date.now(),
    });
  }

  async copyFile(sourcePath: string, destinationPath: string): Promise<IFileEntry<unknown>> {
    const { source, fullPath } = await this.checkTransfer(sourcePath, destinationPath);
    return this.writeFile(fullPath, source.data);
  }

  async moveFile(sourcePath: string, destinationPath: string): Promise<IFileEntry<unknown>> {
    const { source, fullPath } = await this.checkTransfer(sourcePath, destinationPath);
    return this.replace(source, { fullPath, ...split(fullPath) });
  }

  async renameFile(path: string, name: string): Promise<IFileEntry<unknown>> {
    const source = await this.fileDetails(path);
    const fullPath = `${split(source.fullPath).directory}/${name}`;
    if (await this.exists(fullPath)) refuse(fullPath, 'is already taken');
    return this.replace(source, { fullPath, name });
  }

  /** Removes one record. What a directory held stays, as it does in indexeddb-fs. */
  async remove(fullPath: string): Promise<void> {
    await this.records.delete((await this.details(fullPath)).fullPath);
  }

  async removeFile(fullPath: string): Promise<void> {
    await this.records.delete((await this.fileDetails(fullPath)).fullPath);
  }

  async removeDirectory(fullPath: string): Promise<void> {
    if (!(await this.isDirectory(fullPath))) refuse(fullPath, 'is not a directory');
    await this.removeTree(await this.details(fullPath));
  }

  private async removeTree({ fullPath, type }: StoredEntry): Promise<void> {
    for (const child of type === 'file' ? [] : await this.children(fullPath))
      await this.removeTree(child);
    await this.records.delete(fullPath);
  }

  private resolve(path: string): string {
    const { root } = this;
    if (typeof path !== 'string') throw new Error('fullPath parameter was not provided');
    if (path === root) return root;
    const fullPath = path.startsWith(`${root}/`) ? path : `${root}/${path.replace(/^\//, '')}`;
    if (fullPath.split('/').every((name) => /^[\w.-]+$/.test(name))) return fullPath;
    throw new Error(
      `"${path}" path is invalid. Path must match the following pattern: ${PATTERN_IN_MESSAGE}`,
    );
  }

  private async get(path: string): Promise<StoredEntry | undefined> {
    return (await this.records.get(this.resolve(path))) as StoredEntry | undefined;
  }

  private async put<T extends StoredEntry>(entry: T): Promise<T> {
    await this.records.put(entry);
    return entry;
  }

  private async replace(source: IFileEntry<unknown>, fields: Partial<IFileEntry<unknown>>) {
    const moved = await this.put({ ...source, ...fields });
    await this.records.delete(source.fullPath);
    return moved;
  }

  private async children(fullPath: string): Promise<StoredEntry[]> {
    const entries = (await this.records.index('directory').getAll(fullPath)) as StoredEntry[];
    return entries.filter((entry) => entry.fullPath !== fullPath);
  }

  private async need(path: string, kind: string): Promise<StoredEntry> {
    return (await this.get(path)) ?? refuse(this.resolve(path), `${kind} does not exist`);
  }

  private async file(path: string, otherwise: string): Promise<IFileEntry<unknown>> {
    const entry = await this.need(path, 'file');
    return entry.type === 'file' ? entry : refuse(entry.fullPath, otherwise);
  }

  private async directory(path: string, otherwise: string): Promise<IDirectoryEntry> {
    const entry = await this.need(path, 'directory');
    return entry.type === 'directory' ? entry : refuse(entry.fullPath, otherwise);
  }

  private async checkTransfer(sourcePath: string, destinationPath: string) {
    const [from, fullPath] = [this.resolve(sourcePath), this.resolve(destinationPath)];
    const source = await this.file(from, 'source is not a file');
    await this.directory(split(fullPath).directory, 'destination directory does not exist');
    if (await this.exists(fullPath)) refuse(fullPath, 'is already taken');
    return { source, fullPath };
  }
}
