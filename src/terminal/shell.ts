/**
 * Quotes `word` as one shell argument, for a command that the user will paste. A leading dash gets `./` in front, so
 * that a file name is not read as an option.
 *
 * On Windows, double quotes work in both cmd and PowerShell. A word that either shell would expand inside them is
 * single-quoted for PowerShell, since cmd has no way to quote it.
 */
export function quoteForShell(word: string, platform: string = process.platform): string {
  const text = word.replace(/^-/, './-');
  if (platform !== 'win32') return /^[\w./:,+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
  if (/^[\w./:\\-]+$/.test(text)) return text;
  return /[$`%!"\u201c-\u201e]|\\$/.test(text) ? `'${text.replace(/['\u2018-\u201b]/g, '$&$&')}'` : `"${text}"`;
}
