import { versionedFs, type Fs, type VersionedFs } from 'cubbyfs';

/** Unsaved text belongs to an `Fs`, so each storage keeps its wrapper while another page is shown. */
const wrappers = new WeakMap<Fs, VersionedFs>();

export function withVersions(fs: Fs): VersionedFs {
  const wrapper = wrappers.get(fs) ?? versionedFs(fs);
  wrappers.set(fs, wrapper);
  return wrapper;
}
