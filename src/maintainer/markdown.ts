/**
 * Matches characters that can start inline Markdown and so need escaping. An underscore counts only at a word's edge,
 * and `{` is included for the templates of site generators.
 */
const INLINE = /[`*[\]<{]|\\(?![a-z\d])|&(?=#?\w+;)|(?<![\p{L}\d])_|_(?![\p{L}\d])/giu;
/** Characters that are Markdown only in pairs: `~` for strikethrough, and `$` for math. */
const PAIRED = ['~', '$'];
/**
 * Matches the start of a Markdown heading, block quote or list item. The last matched character is the one to escape.
 */
const BLOCK = /^(?:#(?=#* )|>|[-+](?= )|\d+[.)](?= ))/;

/** Escapes `text` so that Markdown shows it literally, on one line. Ordinary sentences are not changed. */
export function asMarkdown(text: string): string {
  const line = text.replace(/[^\S ]|\p{Cc}/gu, (space) => (space === '\xa0' ? space : ' ')).trim();
  const paired = PAIRED.filter((mark) => line.split(mark).length > 2);
  return paired
    .reduce((escaped, mark) => escaped.split(mark).join(`\\${mark}`), line.replace(INLINE, '\\$&'))
    .replace(BLOCK, (start) => `${start.slice(0, -1)}\\${start.slice(-1)}`);
}

/** Formats a URL as a Markdown autolink. */
export const asLink = (url: string): string => `<${url.replace(/[<>\p{Cc}]/gu, encodeURIComponent)}>`;
