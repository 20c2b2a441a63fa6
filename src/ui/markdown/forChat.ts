// What the chat's components load when `markdown` is on, so that other apps do without the parser.
export { Markdown } from './Markdown.js';
export { plainText } from './plainText.js';
