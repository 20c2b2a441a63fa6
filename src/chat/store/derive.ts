// Works out the fields that apps read from the facts that the store holds.
import { withoutPath, type FsError } from '../../base/errors.js';
import type { StoredMessage } from '../types.js';
import { isArriving } from './page.js';
import type { Facts, ViewState } from './state.js';

const NO_BRANCHES = /* @__PURE__ */ new Map<number, readonly number[]>();

/** Whether a stored message is the one that was shown before it had an id. */
export const isSameMessage = (a: StoredMessage, b: StoredMessage): boolean =>
  a.ts === b.ts && a.role === b.role && a.content === b.content;

/** The stored messages of the open conversation, with its unsent ones among them. */
function messagesOf({ page, unsent }: Facts): StoredMessage[] {
  const stored = page?.rows.map(({ message }) => message) ?? [];
  let messages = stored;
  for (const { shown, parentId, convId } of unsent) {
    if (convId !== page?.convId) continue;
    if (shown.id > 0) messages = messages.map((each) => (each.id === shown.id ? shown : each));
    else if (!page.hasNewer && !stored.some((each) => isSameMessage(each, shown))) {
      const startsBranch = parentId !== undefined && shown.status === 'sending';
      messages = [...messages.filter(({ id }) => !startsBranch || id <= (parentId ?? 0)), shown];
    }
  }
  const show = page?.show;
  return show ? messages.flatMap((each) => show(each) ?? []) : messages;
}

/** Which of the chat's files met a full disk is of no use to the person who reads the error. */
export const sentenceOf = (error: FsError): string =>
  error.code === 'QUOTA_EXCEEDED' || error.path === '/' ? withoutPath(error) : error.message;

/** Arrays keep their identity while their items do, so that nothing renders without need. */
export function derive(facts: Facts, previous?: ViewState) {
  const { page, errors, hasStorage, hasLoaded } = facts;
  const activeId = page?.convId ?? null;
  const failure = errors.list ?? errors.page;
  const error = failure ?? errors.action;
  // A conversation that cannot be read is still listed, with its title.
  const listed =
    errors.page &&
    [...facts.pinned, ...facts.conversations].find((each) => each.convId === activeId);
  const mayFetch =
    !!page?.isTimeline && facts.canFetchOlder && !page.hasAllHistory && facts.filling !== 'done';
  const messages = messagesOf(facts);
  const isSame =
    messages.length === previous?.messages.length &&
    messages.every((each, at) => each === previous.messages[at]);
  return {
    status: !hasStorage ? 'idle' : failure ? 'error' : hasLoaded ? 'ready' : 'loading',
    error: error ? sentenceOf(error) : null,
    errorCode: error?.code ?? null,
    activeId,
    messages: isSame ? previous.messages : messages,
    branches: page?.branches ?? NO_BRANCHES,
    isLoading: hasStorage && !failure && (page ? !page.isLoaded : facts.opensLatest && !hasLoaded),
    hasOlder: !!page && (page.hasOlder || mayFetch),
    hasNewer: page?.hasNewer ?? false,
    isReplying: !!page && (facts.replyingIn.includes(page.convId) || page.rows.some(isArriving)),
    title: page?.title || (listed?.title ?? ''),
    lastId: page?.lastId ?? 0,
  } as const;
}
