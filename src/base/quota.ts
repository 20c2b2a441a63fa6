/** The origin's quota and what is left of it. Both are `Infinity` where the browser does not say. */
export async function measureQuota(): Promise<{ quotaBytes: number; freeBytes: number }> {
  try {
    const { quota = Infinity, usage = 0 } = await navigator.storage.estimate();
    return { quotaBytes: quota, freeBytes: Math.max(quota - usage, 0) };
  } catch {
    // Plain-http pages and Node have no estimate. A full disk then shows when writing.
    return { quotaBytes: Infinity, freeBytes: Infinity };
  }
}
