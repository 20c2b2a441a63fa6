// Moves the page of the open conversation, and remembers where the reader is in each.
import { checkInteger } from '../../base/arguments.js';
import { createQueue } from '../../base/locks.js';
import { RecentMap } from '../../base/RecentMap.js';
import { switchBranch } from '../storage/write/message.js';
import { emptyPage, goesToUnread, readPage, withOwnReplies } from './page.js';
import type { Move, Page, PageRequest } from './pageTypes.js';
import type { Scope } from './scope.js';
import type { Position, ScrollTarget } from './state.js';

export function createPaging({ space, options, get, set, track, changes }: Scope) {
  const inTurn = createQueue();
  const positions = new RecentMap<string, Position>(200);
  /** The open conversation's moves that a second caller can share. */
  let shared = new Map<Move, Promise<void>>();
  let readingId: number | undefined;

  /** A change is stored before it leaves the outbox, so reading the outbox first never misses it. */
  async function read(page: Page, request: PageRequest): Promise<Page> {
    const show = await (await changes())?.showing(page.convId);
    return { ...(await readPage(space, page, request)), show };
  }

  /** `target` is shown together with the messages that the move brings. */
  function move(how: Move, target?: ScrollTarget): Promise<void> {
    const visit = get().page?.visit;
    const moves = shared;
    const isPaging = how === 'older' || how === 'newer';
    const canShare = !target && (isPaging || how === 'refresh');
    const twin = canShare ? moves.get(how) : undefined;
    if (twin || !visit) return twin ?? Promise.resolve();
    const isOpen = () => get().page?.visit === visit;
    const reading = inTurn(visit, async () => {
      await Promise.resolve();
      // A refresh that has begun may miss a later change, but a page on its way serves every caller.
      if (canShare && !isPaging) moves.delete(how);
      const { page } = get();
      if (!page || !isOpen()) return;
      const request = {
        move: how,
        pageSize: options.pageSize ?? 50,
        readingId,
        isFilling: get().filling === 'fetching',
      };
      const moved = await read(page, request).finally(() => isPaging && moves.delete(how));
      if (!isOpen()) return;
      const id = goesToUnread(page, request) && moved.firstUnreadId;
      const next = target ?? (id ? ({ to: 'unread', id } as const) : undefined);
      if (next?.to === 'unread') readingId = next.id;
      set({ page: withOwnReplies(space, moved, get().page?.rows), ...(next && { target: next }) });
    });
    const moving = track('page', reading, isOpen);
    if (canShare) moves.set(how, moving);
    return moving;
  }

  return {
    move,

    /** Reads the page again, if this conversation is the open one. */
    refresh: async (convId: string) => (convId === get().activeId ? move('refresh') : undefined),

    /** Opens a conversation where the reader left it. */
    open(convId: string | null): Promise<void> {
      const position = convId === null ? undefined : positions.get(convId);
      readingId = position?.id;
      shared = new Map();
      set({
        page: convId === null ? null : emptyPage(convId),
        target: position ? { to: 'position', ...position } : { to: 'end' },
        opensLatest: false,
        draft: '',
        edits: new Map(),
        errors: { list: get().errors.list },
      });
      return move(position?.id ?? 'latest');
    },

    /** Drops the loaded messages, and keeps the conversation open. */
    clear() {
      const { activeId } = get();
      shared = new Map();
      set({ page: activeId === null ? null : emptyPage(activeId) });
    },

    async jumpToLatest(): Promise<void> {
      const target = { to: 'end' } as const;
      readingId = undefined;
      if (!get().hasNewer) {
        set({ target });
        await move('refresh');
        // A read that was under way may have left the page short of the end.
        if (!get().hasNewer || get().target !== target) return;
      }
      await move('latest', { to: 'end' });
    },

    async jumpTo(id: number): Promise<void> {
      checkInteger('id', id, 1);
      const { page } = get();
      if (!page) return;
      const jumping = async () => {
        const isShown = page.rows.some(({ line }) => line.id === id);
        if (!isShown) await switchBranch(space, page.convId, id);
        if (page.visit !== get().page?.visit) return;
        readingId = id;
        await move(isShown ? 'refresh' : id, { to: 'message', id });
      };
      await track('action', jumping());
    },

    notePosition(convId: string, position: Position | null) {
      if (position) positions.set(convId, position);
      else positions.delete(convId);
      if (get().activeId === convId) readingId = position?.id;
    },

    positionIn: (convId: string) => positions.get(convId),
  };
}

export type Paging = ReturnType<typeof createPaging>;
