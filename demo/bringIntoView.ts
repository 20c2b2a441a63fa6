/** A `ref` for what may appear below the edge of a phone's screen. */
export const bringIntoView = (element: HTMLElement | null) =>
  element?.scrollIntoView({ block: 'nearest' });
