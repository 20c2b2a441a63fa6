/** The origin's quota and the most that can be left of it. Both are `Infinity` where the browser does not say. */
export async function measureQuota(): Promise<{ quotaBytes: number; freeBytes: number }> {
  try {
    const { quota = Infinity, usage = 0 } = await navigator.storage.estimate();
    // WebKit adds each write to its usage, takes no removal off, and recounts only once the sum
    // passes the quota. So its usage says nothing of what is left.
    const isWebKit = /AppleWebKit\/6/.test(navigator.userAgent);
    return { quotaBytes: quota, freeBytes: isWebKit ? quota : Math.max(quota - usage, 0) };
  } catch {
    // Plain-http pages and Node have no estimate. A full disk then shows when writing.
    return { quotaBytes: Infinity, freeBytes: Infinity };
  }
}
