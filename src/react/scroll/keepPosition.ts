import { firstVisiblePart, visibleRows, type Anchor } from './anchors.js';

export interface ScrollAnchorOptions {
  /** Stay at the end while the reader is there. Default `true`; pass `false` while newer rows are unloaded. */
  follow?: boolean | undefined;
  /** A CSS selector. Following stops when the row that matches it reaches the top. */
  stopAt?: string | undefined;
  /** Called after each scroll or change that leaves the start within two screens. */
  onNearStart?: (() => unknown) | undefined;
  /** The same for the end. Either may be called again while a page is still loading. */
  onNearEnd?: (() => unknown) | undefined;
  /** Gets the first visible row and its offset from the top, or `null` while following. */
  onPosition?: ((position: { row: Element; offset: number } | null) => void) | undefined;
}

const END_SLACK = 4;
const SETTLE_MS = 150;

/** Holds what the reader sees still while `content`, inside `scroller`, changes. */
export function keepPosition(
  scroller: HTMLElement,
  content: HTMLElement,
  onAtEnd: (isAtEnd: boolean) => void,
) {
  let options: ScrollAnchorOptions = {};
  let isFollowing = true;
  let wasAtEnd: boolean | undefined;
  let rows: Anchor[] = [];
  let part: Anchor[] = [];
  /**
   * What holds its place through changes of width, even if one takes it out of sight. It is the first
   * visible row, or if that is taller than the view, its first visible part.
   */
  let held: Anchor[] = [];
  let lastTop = 0;
  let lastMax = 0;
  let lastWidth = 0;
  /** What has lost the focus since the last `sync`. */
  let blurred: Node | undefined;
  /** What the browser rounded away from the last correction. It is added to the next. */
  let residue = 0;
  // On iOS, writing scrollTop kills a flick. Until scrolling ends, the rows are shifted instead.
  const defersScrolling = CSS.supports('-webkit-touch-callout', 'none');
  let shift = 0;
  let isTouching = false;
  let settling: ReturnType<typeof setTimeout> | undefined;

  const maxTop = () => scroller.scrollHeight - scroller.clientHeight;
  const viewTop = () => scroller.getBoundingClientRect().top + scroller.clientTop;
  const topOf = (element: Element, contentTop = viewTop() - scroller.scrollTop) =>
    element.getBoundingClientRect().top - contentTop;

  function setShift(next: number) {
    if (next !== shift) content.style.marginTop = next ? `${-next}px` : '';
    shift = next;
  }

  function moveTo(top: number) {
    const isOutside = top < 0 || top > maxTop();
    // Firefox snaps to pixels of its own, and may need a second step to get within one.
    for (let steps = isOutside ? 1 : 2; steps > 0; steps--) {
      const distance = Math.round(top - scroller.scrollTop);
      // A relative scroll adds to one that the compositor has under way; an absolute one undoes it.
      if (distance) scroller.scrollBy({ top: distance, behavior: 'instant' });
    }
    residue = isOutside ? 0 : top - scroller.scrollTop;
  }

  function report() {
    const { scrollTop, clientHeight } = scroller;
    const [row, top = 0] = rows[0] ?? [];
    const below = maxTop() - scrollTop;
    const isAtEnd = isFollowing || below <= END_SLACK;
    // React may render again for a state that is set to the value it has.
    if (isAtEnd !== wasAtEnd) onAtEnd((wasAtEnd = isAtEnd));
    options.onPosition?.(row && !isFollowing ? { row, offset: top - scrollTop } : null);
    if (scrollTop + shift < clientHeight * 2) options.onNearStart?.();
    if (below < clientHeight * 2) options.onNearEnd?.();
  }

  function remember(hasScrolled: boolean) {
    lastTop = scroller.scrollTop;
    const edge = viewTop();
    const anchorAt = (element: Element): Anchor => [element, topOf(element, edge - lastTop)];
    // A row with a pixel or less in sight is not the one being read.
    const top = edge + 1;
    rows = visibleRows(content, top, top + scroller.clientHeight).map(anchorAt);
    // At the end nothing is held, and this search would run for each token of a long reply.
    part = rows[0] && !isFollowing ? [anchorAt(firstVisiblePart(rows[0][0], top))] : [];
    const isTall = (rows[0]?.[0].clientHeight ?? 0) > scroller.clientHeight;
    const first = isTall ? part : rows.slice(0, 1);
    held = !hasScrolled && held[0]?.[0].isConnected ? [anchorAt(held[0][0])] : first;
    lastMax = maxTop();
    lastWidth = scroller.clientWidth;
    // Later, so that a jump which follows in the same commit is what gets reported.
    queueMicrotask(report);
  }

  /** Takes in what the reader did since the last call, then undoes what the content did. */
  function sync(mayFollow = options.follow ?? true) {
    // A hidden list has no layout, and some browsers forget its scroll position.
    if (!scroller.clientHeight) return void (lastMax = Infinity);
    const max = maxTop();
    const now = scroller.scrollTop;
    // Removing a focused row can make Chromium lay out the list before its new rows are added.
    const wasCut = blurred?.isConnected === false || (max < lastMax && now >= max - 1);
    const wasClamped = lastMax === Infinity || (wasCut && now < lastTop);
    blurred = undefined;
    const top = wasClamped ? lastTop : now;
    if (top < lastTop - 0.5 && top < max - 1) isFollowing = false;
    else if (max <= 0 || (top > lastTop && top >= lastMax - END_SLACK)) isFollowing = true;
    isFollowing &&= mayFollow;

    if (isFollowing) {
      setShift(0);
      const stop = options.stopAt && content.querySelector(options.stopAt);
      const stopTop = stop ? topOf(stop) : Infinity;
      // A reader who has gone past the stop and on to the end wants to follow.
      isFollowing = stopTop >= max || stopTop < top - 1;
      moveTo(isFollowing ? scroller.scrollHeight : stopTop);
    } else {
      const anchors = [...(scroller.clientWidth === lastWidth ? part : held), ...rows];
      const anchor = anchors.find(([element]) => element.getClientRects().length);
      const moved = anchor ? topOf(anchor[0]) - anchor[1] : 0;
      const isFlicking = (isTouching || settling) && !wasClamped && (now > 0 || moved > 0);
      if (isFlicking) setShift(shift + moved);
      else if (Math.abs(moved) > 0.01 || shift || wasClamped) {
        const target = top + moved + shift + residue;
        setShift(0);
        moveTo(target);
      }
    }
    remember(isFollowing || top !== lastTop);
  }

  function awaitRest() {
    clearTimeout(settling);
    settling = setTimeout(() => {
      settling = undefined;
      sync();
    }, SETTLE_MS);
  }

  const resizes = new ResizeObserver(() => sync());
  // Rows are watched one by one, as one can grow by just what another loses.
  const mutations = new MutationObserver((records) => {
    for (const { addedNodes, removedNodes } of records) {
      for (const node of [...addedNodes, ...removedNodes]) {
        if (node.nodeType === 1)
          resizes[node.parentNode === content ? 'observe' : 'unobserve'](node as Element);
      }
    }
    sync();
  });
  for (const element of [scroller, content, ...content.children]) resizes.observe(element);
  mutations.observe(content, { childList: true });

  const listening = new AbortController();
  const on = <K extends keyof HTMLElementEventMap>(
    type: K,
    listener: (event: HTMLElementEventMap[K]) => unknown,
  ) => scroller.addEventListener(type, listener, { passive: true, signal: listening.signal });
  on('scroll', () => {
    if (settling) awaitRest();
    // Following a reply and holding a row both scroll, and those scrolls have been taken in already.
    if (scroller.scrollTop !== lastTop) sync();
  });
  on('focusout', ({ target }) => {
    blurred = target as Node;
    // At once, so that the reader's next scroll is not taken for the browser's.
    queueMicrotask(sync);
  });
  // A smooth scroll starts too slowly to outrun a reply, so the wish to leave the end is enough.
  const leaveEnd = () => (isFollowing &&= maxTop() <= 0);
  on('wheel', ({ deltaY, deltaX }) => -deltaY > Math.abs(deltaX) && leaveEnd());
  on('keydown', ({ key, target }) => target === scroller && /Up|Home/.test(key) && leaveEnd());
  for (const type of defersScrolling ? (['touchstart', 'touchend', 'touchcancel'] as const) : []) {
    on(type, ({ touches }) => {
      isTouching = touches.length > 0;
      awaitRest();
    });
  }
  scroller.style.overflowAnchor = 'none';

  return {
    update(next: ScrollAnchorOptions) {
      // Rows that arrive as `follow` turns on were not reached by the reader.
      const mayFollow = (options.follow ?? true) && (next.follow ?? true);
      options = next;
      sync(mayFollow);
    },
    /** Without a row, goes to the end. */
    jump(row?: Element, offset?: number) {
      setShift(0);
      const centred = row && Math.max((scroller.clientHeight - row.clientHeight) / 2, 0);
      moveTo(row ? topOf(row) - (offset ?? centred ?? 0) : scroller.scrollHeight);
      isFollowing = (options.follow ?? true) && maxTop() - scroller.scrollTop <= 1;
      if (scroller.clientHeight) remember(true);
    },
    stop() {
      options = {};
      resizes.disconnect();
      mutations.disconnect();
      listening.abort();
      clearTimeout(settling);
    },
  };
}
