import {
  createRunner,
  toSettings,
  type ICreateFsProps,
  type IDirectoryEntry,
  type IFileEntry,
  type Settings,
} from './database.js';
import { Tree } from './Tree.js';

interface Functions {
  exists: (fullPath: string) => Promise<boolean>;
  isFile: (fullPath: string) => Promise<boolean>;
  isDirectory: (fullPath: string) => Promise<boolean>;
  details: (fullPath: string) => Promise<IFileEntry | IDirectoryEntry>;
  fileDetails: <TData = unknown>(fullPath: string) => Promise<IFileEntry<TData>>;
  directoryDetails: (fullPath: string) => Promise<IDirectoryEntry>;
  readFile: <TData = unknown>(fullPath: string) => Promise<TData>;
  readDirectory: Tree['readDirectory'];
  writeFile: <TData = unknown>(fullPath: string, data: TData) => Promise<IFileEntry<TData>>;
  createDirectory: (fullPath: string) => Promise<IDirectoryEntry>;
  copyFile: <TData = unknown>(
    sourcePath: string,
    destinationPath: string,
  ) => Promise<IFileEntry<TData>>;
  moveFile: <TData = unknown>(
    sourcePath: string,
    destinationPath: string,
  ) => Promise<IFileEntry<TData>>;
  renameFile: <TData = unknown>(
    fullPath: string,
    newFilename: string,
  ) => Promise<IFileEntry<TData>>;
  remove: (fullPath: string) => Promise<void>;
  removeFile: (fullPath: string) => Promise<void>;
  removeDirectory: (fullPath: string) => Promise<void>;
}

export interface ICreateFsOutput extends Settings, Functions {}

const NAMES = [
  'exists',
  'isFile',
  'isDirectory',
  'details',
  'fileDetails',
  'directoryDetails',
  'readFile',
  'readDirectory',
  'writeFile',
  'createDirectory',
  'copyFile',
  'moveFile',
  'renameFile',
  'remove',
  'removeFile',
  'removeDirectory',
] as const satisfies (keyof Functions)[];

/** `createFs` of the indexeddb-fs package, on the same database. Each call is one transaction. */
export function createFs(props?: ICreateFsProps): ICreateFsOutput {
  const settings = toSettings(props);
  const run = createRunner(settings);
  const call = (name: (typeof NAMES)[number], first: string, second: string) =>
    run(async (records): Promise<unknown> => {
      const tree = new Tree(records, settings.rootDirectoryName);
      await tree.ensureRoot();
      return tree[name](first, second);
    });
  const functions = NAMES.map((name) => [
    name,
    (first: string, second: string) => call(name, first, second),
  ]);
  return { ...settings, ...(Object.fromEntries(functions) as Functions) };
}

/** The instance with the default settings. It opens nothing until it is called. */
const fs = /* @__PURE__ */ createFs();
export default fs;

// Version 1 of the package exported each of these by name.
export const {
  databaseName,
  databaseVersion,
  objectStoreName,
  rootDirectoryName,
  exists,
  isFile,
  isDirectory,
  details,
  fileDetails,
  directoryDetails,
  readFile,
  readDirectory,
  writeFile,
  createDirectory,
  copyFile,
  moveFile,
  renameFile,
  remove,
  removeFile,
  removeDirectory,
} = fs;
