/** What can start markup anywhere in a line: an underscore only at a word's edge, and `{` for site generators. */
const INLINE = /[`*[\]<{]|\\(?![a-z\d])|&(?=#?\w+;)|(?<![\p{L}\d])_|_(?![\p{L}\d])/giu;
/** These mean something only in pairs: struck-out text, and a formula. */
const PAIRED = ['~', '$'];
/** What makes a heading, a quotation or a list of a line that starts with it. The mark is its last character. */
const BLOCK = /^(?:#(?=#* )|>|[-+](?= )|\d+[.)](?= ))/;

/** `text` as Markdown that shows just that text, on one line. Ordinary sentences stay as they are. */
export function asMarkdown(text: string): string {
  const line = text.replace(/[^\S ]|\p{Cc}/gu, (space) => (space === '\xa0' ? space : ' ')).trim();
  const paired = PAIRED.filter((mark) => line.split(mark).length > 2);
  return paired
    .reduce((escaped, mark) => escaped.split(mark).join(`\\${mark}`), line.replace(INLINE, '\\$&'))
    .replace(BLOCK, (start) => `${start.slice(0, -1)}\\${start.slice(-1)}`);
}

/** A web address as a link that shows it. */
export const asLink = (url: string): string => `<${url.replace(/[<>\p{Cc}]/gu, encodeURIComponent)}>`;
