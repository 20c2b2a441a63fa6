// Loaded when the first formula is shown. Temml makes MathML, which needs no fonts to be fetched.
import temml from 'temml';

/** Draws a formula in `element`, or its source if it is not valid. */
export function typeset(element: HTMLElement, tex: string, displayMode: boolean): void {
  try {
    temml.render(tex, element, { displayMode, throwOnError: true, maxSize: [20, 200] });
  } catch {
    element.textContent = tex;
  }
}
