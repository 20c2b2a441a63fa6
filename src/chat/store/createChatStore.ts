// The store holds the state, and each group of actions in this folder sets its part of it. This
// file joins the groups, and passes on to them what happens in storage.
import { createStore } from 'zustand/vanilla';
import {
  checkFunction,
  checkInteger,
  checkOptions,
  checkRecord,
  checkString,
  isRecord,
} from '../../base/arguments.js';
import { hasCode, toFsError } from '../../base/errors.js';
import { sameJson } from '../../base/json.js';
import { checkAuthor } from '../storage/format/messageInput.js';
import { hasResult, isCall } from '../../models/message/parts.js';
import { contextOf } from '../storage/context.js';
import { spaceDeletedPath } from '../storage/format/names.js';
import type { Space } from '../storage/Space.js';
import { loadStaleSummaries } from '../storage/write/EditBuilder.js';
import type { AnyChat, AnyFields, Chat, ChatChange } from '../types.js';
import { fileWorkOf } from '../../models/tools/types.js';
import { derive } from './derive.js';
import { createDrafting } from './drafting.js';
import { askBeforeLeaving } from './leaving.js';
import { createListing } from './listing.js';
import { emptyPage, isArriving, isOwnReply, loadPageMarks } from './page.js';
import { createPaging } from './paging.js';
import { createReplying, loadAnswering } from './replying.js';
import type { Scope } from './scope.js';
import { createSending } from './sending.js';
import { createServing } from './serving.js';
import type {
  ChatStore,
  ChatStoreOptions,
  ViewOptions,
  Facts,
  ViewState,
  ViewStore,
} from './state.js';

/** How often to look whether the tab that is writing a reply is still there. */
const OWNER_CHECK_MS = 1000;

const NO_LIST = { conversations: [], pinned: [], hasMoreConversations: false, listEnd: null };

const FUNCTIONS = [
  'respond',
  'makeTitle',
  'summarize',
  'resume',
  'fetchOlder',
  'deliver',
  'deliverChange',
] as const;

function checkStoreOptions(options: ViewOptions) {
  const { pageSize = 50, maxSteps = 1, tools = {}, contextTokens = 1 } = options;
  checkInteger('pageSize', pageSize, 1);
  checkInteger('maxSteps', maxSteps, 1);
  if (typeof contextTokens !== 'function') checkInteger('contextTokens', contextTokens, 1);
  checkRecord('tools', tools);
  for (const [name, tool] of Object.entries(tools))
    if (!isRecord(tool) || tool.run !== undefined)
      checkFunction(`tools.${name}`, isRecord(tool) ? tool.run : tool);
  for (const name of FUNCTIONS) if (options[name]) checkFunction(name, options[name]);
}

const abilitiesOf = ({ respond, fetchOlder, deliver, deliverChange }: ViewOptions) => ({
  canRespond: !!respond,
  canFetchOlder: !!fetchOlder,
  canDeliver: !!deliver,
  canDeliverChange: !!deliverChange,
});

const firstFacts = (
  { convId, ...options }: ViewOptions,
  hasStorage: boolean,
  me: Facts['me'],
): Facts => ({
  ...NO_LIST,
  hasStorage,
  hasLoaded: false,
  opensLatest: convId === undefined,
  errors: {},
  showsArchived: false,
  page: typeof convId === 'string' ? emptyPage(convId) : null,
  target: { to: 'end' },
  unsent: [],
  replyingIn: [],
  ...abilitiesOf(options),
  filling: 'idle',
  olderError: null,
  tag: null,
  me,
  draft: '',
  edits: new Map(),
  draftFiles: new Map(),
  hasDraft: () => false,
  hasUnsavedDraft: false,
});

/** A store that reads nothing until `connect`. */
export function createViewStore(chat: AnyChat, options: ViewOptions, hasStorage = true) {
  checkStoreOptions(options);
  const context = contextOf(chat);
  const space = context.spaceOf(options);
  for (const tool of hasStorage ? Object.values(options.tools ?? {}) : [])
    fileWorkOf(tool)?.checkChat(context);
  const get = () => store.getState();

  function set(facts: Partial<Facts>) {
    const state = get();
    const next = { ...facts, ...derive({ ...state, ...facts }, state) };
    const fields = Object.keys(next) as (keyof typeof next)[];
    if (fields.some((field) => next[field] !== state[field])) store.setState(next);
  }

  function setError(part: keyof Facts['errors'], error: unknown) {
    if (error === undefined && !get().errors[part]) return;
    set({
      errors: { ...get().errors, [part]: error === undefined ? undefined : toFsError(error) },
    });
  }

  const scope: Scope = {
    space,
    options,
    get,
    set,
    changes: () => options.deliverChange && serving.load(),
    report: (error) => setError('action', error),
    async track(part, work, matters = () => true) {
      try {
        await work;
        if (matters() && part !== 'action') setError(part, undefined);
      } catch (error) {
        const isWanted = matters();
        if (hasCode(error, 'LOCKED')) forget();
        if (isWanted) setError(part, error);
      }
    },
  };
  const listing = createListing(scope);
  const paging = createPaging(scope);
  const serving = createServing(scope, paging);
  const drafting = createDrafting(scope);
  const sending = createSending(scope, paging, drafting, (convId, message) => {
    if (get().showsArchived) void listing.reload(false);
    if (message.role === 'user') void replying.answer(convId, { message, atEnd: true });
  });
  const replying = createReplying(scope, paging, {
    onProgress: (convId) => context.replyListeners.forEach((listener) => listener(space, convId)),
    onUnstored: (...given) => sending.keepReply(...given),
  });

  /** A locked vault's text must not stay in memory. */
  function forget() {
    context.forget();
    replying.abort();
    drafting.forget();
    serving.loaded()?.forget();
    paging.clear();
    set({ ...NO_LIST, unsent: [] });
  }

  function stopFilling() {
    serving.loaded()?.stop();
    set({ filling: 'idle', olderError: null });
  }

  /** Nothing of the space may stay on screen, be saved again, or be fetched again. */
  function onSpaceDeleted() {
    forget();
    set({ filling: 'done' });
    void (options.convId ?? select(null));
    onChange(undefined);
  }

  async function select(convId: string | null): Promise<void> {
    if (convId !== null) checkString('convId', convId);
    set({ opensLatest: false });
    if (convId === get().activeId) return paging.move('refresh');
    await withDrafts(paging.open(convId));
  }

  const withDrafts = (opening: Promise<void>) => Promise.all([opening, drafting.load(opening)]);

  async function reload(): Promise<void> {
    const opening = withDrafts(paging.move('refresh'));
    await Promise.all([listing.reload(), opening, drafting.readMarks()]);
    const { opensLatest, listEnd, draft, conversations } = get();
    // A draft for a new conversation is where the user left off.
    if (opensLatest && listEnd !== null && !draft) await select(conversations[0]?.convId ?? null);
    set({ hasLoaded: true });
  }

  function onDeleted(convId: string) {
    replying.abort(convId);
    sending.drop(convId);
    drafting.drop(convId);
    // A message that is on its way is about to create the conversation again.
    const isWanted =
      convId === options.convId || get().unsent.some((each) => each.convId === convId);
    if (!isWanted) void select(null);
  }

  function onChange(change: ChatChange | undefined) {
    if (!change) {
      set({ errors: { list: get().errors.list } });
      void reload();
    } else if (change.space === space.name) {
      void paging.refresh(change.convId);
      listing.noteChange(change.convId);
    }
  }

  let connection: AbortController | undefined;
  let delivering: AbortController | undefined;

  /** Starts what the options call for. The outbox is worked on for as long as the store is connected. */
  function startWork() {
    if (!connection) return;
    // A failure here is reported when the code is needed.
    if (options.respond) Promise.all([loadAnswering(), loadStaleSummaries()]).catch(() => {});
    if (options.fetchOlder) serving.load().catch(() => {});
    if (!(options.deliver ?? options.deliverChange) || delivering === connection) return;
    const { signal } = (delivering = connection);
    void serving.run((timeline) => timeline.run(signal, onChange));
  }

  /** Follows storage until the function that this gives is called. */
  function connect(): () => void {
    if (!hasStorage) return () => {};
    const onReply = (from: Space, convId: string) =>
      from === space && replying.showProgress(convId);
    context.replyListeners.add(onReply);
    // A tab that is writing a reply may close without a word.
    const ownerCheck = setInterval(() => {
      if (get().page?.rows.some((row) => isArriving(row) && !isOwnReply(space, row)))
        void paging.move('refresh');
    }, OWNER_CHECK_MS);
    (ownerCheck as { unref?: () => void }).unref?.();
    connection = new AbortController();
    if (space.settings.order ?? space.settings.me) loadPageMarks().catch(() => {});
    const deletedPath = spaceDeletedPath(space.root);
    startWork();
    const stops = [
      () => connection?.abort(),
      stopFilling,
      space.fs.watch(deletedPath, ({ type, path }) => {
        if (type === 'write' && path === deletedPath) onSpaceDeleted();
      }),
      context.events.subscribe(onChange),
      listing.connect(),
      drafting.watch(),
      replying.watch(),
      store.subscribe(replying.recover),
      askBeforeLeaving(store),
      () => context.replyListeners.delete(onReply),
      () => clearInterval(ownerCheck),
    ];
    void reload();
    return () => stops.forEach((stop) => stop());
  }

  const facts = firstFacts(options, hasStorage, space.settings.me);
  const store: ViewStore = createStore<ViewState>(() => ({
    ...facts,
    ...derive(facts),
    select,
    reload,
    report: scope.report,
    loadMoreConversations: () => listing.loadMore(),
    showArchived: (isOn) => listing.reload(isOn),
    setTag: (tag) => listing.setTag(tag),
    loadOlder: serving.loadOlder,
    loadNewer() {
      const id = get().page?.newerAcrossGap;
      return id ? paging.jumpTo(id) : paging.move('newer');
    },
    jumpTo: serving.jumpTo,
    jumpToLatest: () => paging.jumpToLatest(),
    notePosition: (convId, position) => paging.notePosition(convId, position),
    positionIn: paging.positionIn,
    send: (message) => sending.send(message),
    sendUpdate: (request) => serving.sendChange(request, request),
    sendDelete: (request) => serving.sendChange(request),
    discard(id) {
      const { activeId, messages } = get();
      const { key, $changeStatus } = messages.find((each) => each.id === id) ?? {};
      sending.discard(id);
      if ($changeStatus && activeId !== null)
        void serving.run((timeline) => timeline.dismiss(activeId, key));
    },
    stop: replying.stop,
    regenerate: (id) => replying.regenerate(id),
    continueReply: (continues) => replying.takeUp({ continues }),
    approveTool: (approval) => replying.takeUp({ approval }),
    addToolOutput: (result) => replying.takeUp({ result }),
    undoChanges: (id) => replying.reverse(id, 'undo'),
    redoChanges: (id) => replying.reverse(id, 'redo'),
    async retry(id) {
      const unsent = sending.find(id);
      const { activeId, messages } = get();
      const message = messages.find((each) => each.id === id);
      const isRefused = message?.$delivery === 'failed' || message?.$changeStatus === 'refused';
      if (isRefused && activeId !== null)
        return serving.run((timeline) => timeline.resend(activeId, message));
      // To start such a reply again would run its tools a second time.
      const hasActed =
        message?.status && message.parts?.some((part) => isCall(part) && hasResult(part));
      if (!unsent && hasActed) return replying.takeUp({ retries: id });
      if (!unsent) return id > 0 ? replying.regenerate(id) : undefined;
      if (unsent.shown.status === 'failed') await sending.storeUnsent(unsent);
    },
    setDraft: drafting.setDraft,
    setEdit: drafting.setEdit,
    setDraftFiles: drafting.setDraftFiles,
  }));
  store.subscribe(({ page }, { page: old }) => {
    if (page?.visit !== old?.visit) stopFilling();
    else if (old?.exists && page && !page.exists) onDeleted(page.convId);
    // A timeline that opens with nothing stored gets its first page from the server.
    else if (page?.isLoaded && !old?.isLoaded && !page.rows.length && get().hasOlder)
      void serving.loadOlder();
    // A failure to fetch belongs to the place at which the page ended.
    else if (page?.olderAcrossGap !== old?.olderAcrossGap || page?.hasOlder !== old?.hasOlder)
      set({ olderError: null });
    // The server had nothing older, but has since sent a page with a gap before it.
    const mayHaveMore = page?.exists && !page.hasAllHistory && (old?.hasAllHistory || !old?.exists);
    if (mayHaveMore && get().filling === 'done') set({ filling: 'idle' });
  });

  return {
    store,
    connect,
    /** Follows a component's latest props. */
    configure: ({ me, ...latest }: ViewOptions & Pick<Facts, 'me'>) => {
      checkAuthor('me', me);
      checkStoreOptions(latest);
      const isMoved = latest.convId !== undefined && latest.convId !== options.convId;
      Object.assign(options, latest);
      if (isMoved) void select(latest.convId ?? null);
      if (!sameJson(me, space.settings.me)) space.settings.me = me;
      set({ ...abilitiesOf(latest), me: space.settings.me });
      startWork();
    },
  };
}

/**
 * The Zustand store behind `useChat`: a live, bounded view of what `chat` has stored. It starts
 * loading at once, and follows changes from every tab until `dispose`.
 */
export function createChatStore<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
>(
  chat: Chat<Fields, Metadata>,
  options: NoInfer<ChatStoreOptions<Fields, Metadata>> = {},
): ChatStore<Fields, Metadata> {
  // The types of an app's fields are its own word. Nothing checks them while it runs.
  const { store, connect } = createViewStore(chat, { ...checkOptions(options) } as ViewOptions);
  return Object.assign(store, { dispose: connect() }) as unknown as ChatStore<Fields, Metadata>;
}
