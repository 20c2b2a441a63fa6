import type { Change } from '../../fs/types.js';
import type { Directory } from '../handles/native.js';
import { isHidden } from '../handles/backend.js';

interface ChangeRecord {
  type: 'appeared' | 'disappeared' | 'modified' | 'moved' | 'unknown' | 'errored';
  relativePathComponents: string[];
  relativePathMovedFrom?: string[] | null;
}

declare const FileSystemObserver: new (callback: (records: ChangeRecord[]) => void) => {
  observe(handle: Directory, options: { recursive: boolean }): Promise<void>;
  disconnect(): void;
};

/** Follows a folder with `FileSystemObserver`. Calls `onFailed` if there is none, or it gives up. */
export function observe(folder: Directory, report: (change: Change) => void, onFailed: () => void) {
  let observer: InstanceType<typeof FileSystemObserver> | undefined;
  let isStopped = false;

  function reportAt(type: Change['type'], names: string[]) {
    if (!names.some(isHidden)) report({ type, path: `/${names.join('/')}` });
  }

  function onRecords(records: ChangeRecord[]) {
    for (const { type, relativePathComponents: names, relativePathMovedFrom: from } of records) {
      if (isStopped) return;
      if (type === 'errored') onFailed();
      if (from) reportAt('remove', from);
      reportAt(type === 'disappeared' ? 'remove' : 'write', names);
    }
  }

  async function start() {
    try {
      observer = new FileSystemObserver(onRecords);
      await observer.observe(folder, { recursive: true });
      if (isStopped) observer.disconnect();
    } catch {
      if (!isStopped) onFailed();
    }
  }

  return {
    started: Promise.resolve().then(start),
    stop() {
      isStopped = true;
      observer?.disconnect();
    },
  };
}
