// A folder has no id, so news of a change carries the handle, and each receiver compares it.
import { uniqueId } from '../../base/ids.js';
import type { Change } from '../../fs/types.js';
import { isNative, type Directory } from '../handles/native.js';

export type Hear = (change: Change, version: string | undefined) => void;

interface News {
  thread: string;
  folder: Directory | undefined;
  change: Change;
  version: string | undefined;
}

const inThread = /* @__PURE__ */ new Set<(news: News) => void>();
let threadId: string | undefined;

/** Links one `directoryFs` to the others on its folder, in this tab and the rest. */
export function joinPeers(folder: Directory, hear: Hear) {
  const thread = (threadId ??= uniqueId());
  let channel: BroadcastChannel | undefined;
  let heard = Promise.resolve();

  function receive(news: News) {
    heard = heard.then(async () => {
      // Comparing throws if one handle is native and the other is not. Such handles are different
      // folders.
      const isOurs = !news.folder || (await folder.isSameEntry(news.folder).catch(() => false));
      if (isOurs) hear(news.change, news.version);
    });
  }

  function open() {
    if (channel || !isNative(folder)) return channel;
    channel = new BroadcastChannel(`cubbyfs:directory:${folder.name}`);
    channel.onmessage = ({ data }: MessageEvent<News>) => {
      if (data.thread !== thread) receive(data);
    };
    return channel;
  }

  return {
    tell(change: Change, version: string | undefined) {
      const news = { thread, folder, change, version };
      for (const other of inThread) if (other !== receive) other(news);
      try {
        open()?.postMessage(news);
      } catch {
        // Safari cannot send a handle, so there the folder's name has to do.
        open()?.postMessage({ ...news, folder: undefined });
      }
    },
    listen() {
      inThread.add(receive);
      open();
    },
    leave() {
      inThread.delete(receive);
      channel?.close();
      channel = undefined;
    },
  };
}
