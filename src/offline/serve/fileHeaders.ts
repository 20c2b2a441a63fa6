// Turns a file's type and name, which may be anyone's text, into headers.

/** Browsers take the last type of a list, so a comma could hide `text/html` behind a video. */
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+( *;[\x20-\x2b\x2d-\x7e]*)?$/;
const MARKUP = /^([^;]*(html|xml|xsl)|multipart\/|(application|unknown)\/unknown)/i;
/** Browsers show these in viewers of their own, which a sandbox would break. */
const INERT = /^(video\/|audio\/|image\/|(application\/pdf|text\/javascript)(;|$))/i;

export const safeType = (type: string): string =>
  MEDIA_TYPE.test(type) ? type : 'application/octet-stream';

/** Whether a browser might run script in a document of this type. */
export const isMarkup = (type: string): boolean => MARKUP.test(type);

export const needsSandbox = (type: string): boolean => isMarkup(type) || !INERT.test(type);

/** Escapes all but letters, digits and `-._~!`, as an `ext-value` of RFC 8187 allows. */
export const escapeText = (text: string): string =>
  encodeURIComponent(text).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);

export function contentDisposition(kind: 'inline' | 'attachment', name: string): string {
  const ascii = name.replace(/[^\x20-\x7e]|["\\%;]/gu, '_');
  return `${kind}; filename="${ascii}"; filename*=UTF-8''${escapeText(name)}`;
}
