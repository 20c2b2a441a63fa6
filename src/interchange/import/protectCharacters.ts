// The JSON library drops U+FEFF from strings, and replaces lone surrogates. So these go through it
// as a mark and four hex digits.
const MARK = '\ufdd0';
const AT_RISK = /[\ufeff\ufdd0]|\\(?:u(feff|fdd0|d[89a-f][\da-f]{2})|((?:u[\da-f]{0,3})?)$|\\)/gi;

/** Gives a function that takes a file's pieces of JSON in order. */
export function createProtector(): (json: string) => string {
  let carried = '';
  return (json) => {
    const whole = carried + json;
    carried = '';
    return whole.replace(AT_RISK, (match, code?: string, unfinished?: string) => {
      if (unfinished !== undefined) return ((carried = match), '');
      return match === '\\\\' ? match : MARK + (code ?? match.charCodeAt(0).toString(16));
    });
  };
}

export const restoreCharacters = (text: string): string =>
  text.includes(MARK)
    ? text.replace(/\ufdd0(.{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    : text;
