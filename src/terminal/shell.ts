/**
 * `word` as one argument of a command that is printed for someone to paste. A leading dash would make an option of it,
 * so it gets `./` in front, which names the same file.
 *
 * On Windows, double quotes serve both cmd and PowerShell. A word that either would expand in those is quoted for
 * PowerShell, since cmd has no way to quote it.
 */
export function quoteForShell(word: string, platform: string = process.platform): string {
  const text = word.replace(/^-/, './-');
  if (platform !== 'win32') return /^[\w./:,+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
  if (/^[\w./:\\-]+$/.test(text)) return text;
  return /[$`%!"\u201c-\u201e]|\\$/.test(text) ? `'${text.replace(/['\u2018-\u201b]/g, '$&$&')}'` : `"${text}"`;
}
