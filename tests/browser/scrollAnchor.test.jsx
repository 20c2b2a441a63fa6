import { useScrollAnchor } from 'cubbyfs';
import { useEffect, useRef } from 'react';
import { afterEach, expect, test, vi } from 'vitest';
import { range } from '../support/chats.js';
import {
  driftOf,
  frames,
  gapAtEnd,
  nextFrame,
  offsetIn,
  trackFirstVisible,
} from '../support/frames.js';
import { mount } from '../support/mount.jsx';

const BOX = { height: 400, overflowY: 'auto', overflowAnchor: 'none' };
const uneven = (id) => (
  <p
    key={id}
    data-id={id}
    style={{ margin: 0, padding: 3.3 }}
  >{`${id} ${'word '.repeat(Math.abs(id * 37) % 70)}`}</p>
);

function Anchored({ ids, row = uneven, ...options }) {
  const { scrollRef, contentRef } = useScrollAnchor(options);
  return (
    <div ref={scrollRef} style={BOX}>
      <div ref={contentRef}>{ids.map(row)}</div>
    </div>
  );
}

function Unanchored({ ids }) {
  return (
    <div style={BOX}>
      <div>{ids.map(uneven)}</div>
    </div>
  );
}

function AFrameLate({ ids }) {
  const box = useRef(null);
  const height = useRef(0);
  useEffect(() => {
    const grown = height.current && box.current.scrollHeight - height.current;
    height.current = box.current.scrollHeight;
    if (grown) nextFrame().then(() => (box.current.scrollTop += grown));
  });
  return (
    <div ref={box} style={BOX}>
      <div>{ids.map(uneven)}</div>
    </div>
  );
}

async function open(List, scrollTop, props) {
  const { host, render } = mount(<List ids={range(100)} {...props} />);
  const box = host.firstChild;
  await frames(2);
  if (scrollTop !== undefined) box.scrollTop = scrollTop;
  await frames(2);
  const show = (ids) => render(<List ids={ids} {...props} />);
  return { host, box, show, first: trackFirstVisible(box, '[data-id]') };
}

afterEach(() => vi.restoreAllMocks());

test('the probe catches a list with no anchoring, and one that corrects a frame late', async () => {
  const plain = await open(Unanchored, 500);
  expect(await driftOf(plain.first, () => plain.show(range(120, -20)))).toBeGreaterThan(100);
  const late = await open(AFrameLate, 500);
  const before = late.first();
  expect(await driftOf(late.first, () => late.show(range(120, -20)))).toBeGreaterThan(100);
  expect(Math.abs(late.first() - before)).toBeLessThan(2);
});

test.each([0, 500])(
  'thirty pages added above, at scrollTop %i, move nothing',
  async (scrollTop) => {
    const { first, show } = await open(Anchored, scrollTop);
    const drift = await driftOf(first, async () => {
      for (const page of range(30, 1)) await nextFrame(show(range(100 + page * 7, -page * 7)));
    });
    expect(drift).toBeLessThan(1);
  },
);

test('a wheel turn over a list too short to scroll does not stop it following', async () => {
  const { box, show } = await open(Anchored);
  show([1]);
  await frames(2);
  box.dispatchEvent(new WheelEvent('wheel', { deltaY: -100 }));
  await frames(2);
  show(range(100));
  await frames(2);
  expect(gapAtEnd(box)).toBeLessThan(1);
});

test('rows swapped at both ends move nothing, though the height stays the same', async () => {
  const row = (id) => <div key={id} data-id={id} style={{ height: 30 }} />;
  const { first, show } = await open(Anchored, 900, { row });
  expect(await driftOf(first, () => show(range(100, -20)))).toBeLessThan(1);
});

test('the list goes on following when a row that has the focus is dropped from its start', async () => {
  const row = (id) => <div key={id} data-id={id} tabIndex={-1} style={{ height: 30 }} />;
  const { box, show } = await open(Anchored, undefined, { row });
  box.querySelector('[data-id="5"]').focus({ preventScroll: true });
  // Chromium may lay out the shortened list as the focus goes. This makes sure that it does.
  box.addEventListener('focusout', () => box.scrollHeight);
  show(range(100, 10));
  await frames(2);
  expect(gapAtEnd(box)).toBeLessThan(1);
});

test('dropping most rows above moves nothing, though the browser clamps scrollTop', async () => {
  const { box, show } = await open(Anchored);
  box.scrollTop -= 200;
  await frames(2);
  expect(
    await driftOf(trackFirstVisible(box, '[data-id]'), () => show(range(30, 70))),
  ).toBeLessThan(1);
});

test('when the first visible row is deleted, the next one holds still', async () => {
  const { box, first, show } = await open(Anchored, 500);
  const next = first.row.nextElementSibling;
  const rest = range(100).filter((id) => id !== Number(first.row.dataset.id));
  expect(
    await driftOf(
      () => offsetIn(box, next),
      () => show(rest),
    ),
  ).toBeLessThan(1);
});

test('growth in the hidden part of the first visible row moves nothing', async () => {
  const row = (id) => (
    <div key={id} data-id={id}>
      <div style={{ height: 50 }} />
      <div style={{ height: 150 }} />
    </div>
  );
  const { box, first } = await open(Anchored, 2100, { row });
  const [hidden, seen] = first.row.children;
  expect(
    await driftOf(
      () => offsetIn(box, seen),
      () => (hidden.style.height = '333px'),
    ),
  ).toBeLessThan(1);
});

test('rows that arrive as follow turns on are not skipped', async () => {
  const { host, render } = mount(<Anchored ids={range(50)} follow={false} />);
  const box = host.firstChild;
  box.scrollTop = box.scrollHeight;
  const drift = await driftOf(trackFirstVisible(box, '[data-id]'), () =>
    render(<Anchored ids={range(100)} />),
  );
  expect(drift).toBeLessThan(1);
});

test('the end stays in view when the box shrinks, and a place survives being hidden', async () => {
  const { host, box } = await open(Anchored);
  expect(
    await driftOf(
      () => gapAtEnd(box),
      () => (box.style.height = '250px'),
    ),
  ).toBeLessThanOrEqual(1);
  box.scrollTop = 700;
  await frames(2);
  host.hidden = true;
  await frames(2);
  host.hidden = false;
  await frames(2);
  expect(box.scrollTop).toBeCloseTo(700, 0);
});

test('where scrolling would kill a flick, rows are shifted until it ends', async () => {
  vi.spyOn(CSS, 'supports').mockReturnValue(true);
  const { box, first, show } = await open(Anchored, 300);
  const touch = (type, touches) => box.dispatchEvent(Object.assign(new Event(type), { touches }));
  const drift = await driftOf(first, async () => {
    touch('touchstart', [{}]);
    show(range(150, -50));
    await frames(3);
    expect(box.scrollTop).toBeCloseTo(300, 0);
    touch('touchend', []);
    await expect.poll(() => box.scrollTop).toBeGreaterThan(1000);
  });
  expect([drift < 1, box.firstChild.style.marginTop]).toEqual([true, '']);
});

test('following a list that grows causes no render of its own', async () => {
  const onRender = vi.fn();
  function Counted({ ids }) {
    const { scrollRef, contentRef } = useScrollAnchor();
    onRender();
    return (
      <div ref={scrollRef} style={BOX}>
        <div ref={contentRef}>{ids.map(uneven)}</div>
      </div>
    );
  }
  const { box, show } = await open(Counted);
  show(range(101));
  await frames(2);
  for (const length of range(5, 102)) {
    show(range(length));
    onRender.mockClear();
    await frames(2);
    expect(onRender).not.toHaveBeenCalled();
    expect(gapAtEnd(box)).toBeLessThan(1);
  }
});
