// Fetches the rest of a download, in the tab that holds its lock.
import { TryAgain, withRetries } from '../../drivers/retry.js';
import { retryAfterMs } from '../../drivers/retryAfter.js';
import { FsError, hasCode, throwIfAborted } from '../../base/errors.js';
import type { Entry, Fs, WriteProgress } from '../../fs/types.js';
import { measureQuota } from '../../base/quota.js';
import {
  cutShort,
  discardBody,
  isHtml,
  isLengthExact,
  refusal,
  unreachable,
  webPageError,
} from '../../drivers/responses.js';
import { openPartial, type PartialFile } from './partial.js';
import { receive } from './receive.js';
import { canResume, continuation, describeRemote, fetchRest, fetchWhole } from './requests.js';
import {
  directoryOf,
  removeState,
  statePath,
  type Remote,
  type DownloadState,
} from '../../fs/downloadFiles/state.js';
import { sleep } from '../../fs/downloadFiles/lock.js';

export interface DownloadJob {
  fs: Fs;
  url: string | null;
  request(): Promise<Request>;
  signal: AbortSignal;
  retries: number;
  checkQuota: boolean;
  report(progress: WriteProgress): void;
}

const isTransient = (status: number) => status >= 500 || status === 408 || status === 429;

/** A server that asks for a longer wait than this is not waited for. */
const MAX_WAIT_MS = 5 * 60_000;

const askedWaitMs = ({ cause }: FsError) =>
  cause instanceof Response ? retryAfterMs(cause.headers) : 0;

/** The error for a status that is the server's own trouble, and no fault of the request. */
function unavailable(response: Response): FsError {
  const { status, statusText, headers } = response;
  const seconds = Math.ceil(retryAfterMs(headers) / 1000);
  const trouble = status === 429 ? 'is limiting requests' : 'cannot send the file now';
  const message = `The server answered ${`${status} ${statusText}`.trim()}: it ${trouble}. Try again ${seconds ? `in ${seconds} seconds` : 'later'}.`;
  return new FsError('UNKNOWN', { message, cause: response });
}

async function checkRoom(partial: PartialFile, total: number) {
  const neededBytes = total - partial.size + (partial.needsCopy ? total : 0);
  const { freeBytes } = await measureQuota();
  if (neededBytes <= freeBytes) return;
  const message = `The download needs ${neededBytes} more bytes, and ${freeBytes} are free. Free some space, then retry.`;
  throw new FsError('QUOTA_EXCEEDED', { message });
}

export async function transfer(
  job: DownloadJob,
  state: DownloadState,
  stateVersion: string,
): Promise<Entry> {
  const { fs, signal } = job;
  let partial = state.remote && (await openPartial(fs, state, state.remote));
  const isSameSource = () => job.url === null || job.url === state.url;

  async function save(remote: Remote) {
    state = { ...state, url: job.url, remote };
    const options = { ifVersion: stateVersion };
    stateVersion = (await fs.writeJson(statePath(state.path), state, options)).version;
  }

  async function startOver(remote: Remote) {
    const old = state.remote;
    partial = undefined;
    await save(remote);
    if (old) await fs.rm(`${directoryOf(state)}/${old.id}`, { recursive: true, force: true });
    return (partial = await openPartial(fs, state, remote));
  }

  async function store(response: Response, into: PartialFile, start: number, total?: number) {
    if (job.checkQuota && total !== undefined) await checkRoom(into, total);
    const isExact = response.status === 206 || isLengthExact(response);
    const onLoaded = (loaded: number) =>
      job.report({ loaded, total: loaded > (total ?? 0) ? undefined : total });
    onLoaded(into.size);
    const failure = await receive(response, into, into.size - start, onLoaded);
    const isWhole = !failure && (!isExact || into.size === (total ?? into.size));
    return isWhole ? into : cutShort(into.size, total, failure?.cause);
  }

  /** Returns the whole file, or an error that is worth another try. Other errors are thrown. */
  async function attempt(canUseRange: boolean): Promise<PartialFile | FsError> {
    const { remote } = state;
    const request = await job.request();
    const kept = canUseRange && remote && canResume(remote) && isSameSource() ? partial : undefined;
    // Asking again for the last byte of a whole file avoids a 416, and checks it is unchanged.
    const offset = kept?.size ? kept.size - Number(kept.size === remote?.total) : 0;
    let response: Response;
    try {
      response = await (remote && offset
        ? fetchRest(request, remote, offset, signal)
        : fetchWhole(request, signal));
    } catch (cause) {
      return unreachable(cause);
    }
    try {
      if (remote && kept && offset && [206, 416].includes(response.status)) {
        const rest = response.status === 206 && continuation(response, remote, offset);
        if (rest) return await store(response, kept, rest.start, rest.total);
        discardBody(response);
        return await attempt(false);
      }
      if (isTransient(response.status)) return unavailable(response);
      const error = refusal(response, state.path);
      if (error) throw error;
      const next = describeRemote(response);
      // An HTML page in place of the file is probably a sign-in page, so fail and keep the bytes
      // that are stored.
      if (kept?.size && isHtml(next.type) && !isHtml(remote?.type)) throw webPageError();
      return await store(response, await startOver(next), 0, next.total);
    } finally {
      discardBody(response);
    }
  }

  try {
    let mostBytes = partial?.size ?? 0;
    const wait = (delayMs: number) => sleep(delayMs, signal).then(() => throwIfAborted(signal));
    const options = { retries: job.retries, maxAskedMs: MAX_WAIT_MS, wait };
    const whole = await withRetries(options, async () => {
      const outcome = await attempt(true);
      throwIfAborted(signal);
      if (!(outcome instanceof FsError)) return outcome;
      const before = mostBytes;
      mostBytes = Math.max(mostBytes, partial?.size ?? 0);
      return new TryAgain(outcome, askedWaitMs(outcome), mostBytes > before);
    });
    const entry = await whole.finish(signal);
    // The file is in place, whatever becomes of the clean-up.
    await Promise.allSettled([removeState(fs, state)]);
    return entry;
  } catch (error) {
    // Remove a failed download that has no bytes to resume from, unless a `CONFLICT` shows that
    // another tab has taken it over.
    const isWorthless = !partial?.size && !signal.aborted && !hasCode(error, 'CONFLICT');
    if (isWorthless) await Promise.allSettled([removeState(fs, state)]);
    throw error;
  }
}
