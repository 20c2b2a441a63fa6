// Mermaid lays a diagram out without touching the page.
import { createMermaid } from 'mermaid';

export interface Pictures {
  /** Addresses for an `img`, in which a browser lets an SVG neither run script nor fetch anything. */
  light: string;
  dark: string;
  width: number;
  height: number;
}

// An instance of our own leaves an app's settings of Mermaid alone. A diagram cannot choose its
// theme, since that might not be readable on the page's background.
const mermaid = createMermaid();
mermaid.initialize({ secure: ['theme', 'themeVariables', 'themeCSS', 'darkMode'] });

const toUrl = (svg: string) => `data:image/svg+xml,${encodeURIComponent(svg)}`;

/** Rejects if `code` is not a valid diagram. A graph that is wider than `availableWidth` is laid out to fit. */
export async function drawDiagram(code: string, availableWidth: number): Promise<Pictures> {
  const draw = (theme: 'default' | 'dark') =>
    mermaid.render('diagram', code, { config: { theme }, availableWidth });
  const [{ svg, width, height }, dark] = await Promise.all([draw('default'), draw('dark')]);
  return { light: toUrl(svg), dark: toUrl(dark.svg), width, height };
}
