/** What may be said of a command line: the declared flags that it uses, and how many words it has. */
export function summarise(
  argv: readonly unknown[],
  declared: readonly string[],
): { flags: string[]; arg_count: number } {
  const names = new Set(declared.map((flag) => flag.replace(/^-+/, '')));
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const flags = argv.slice(0, end).flatMap((word) => {
    // `-pw` may be two flags or one with a value, so a single dash counts only before a single letter.
    const [, long, short] = /^(?:--([^=]+)|-([^-]))(?:=|$)/.exec(typeof word === 'string' ? word : '') ?? [];
    const name = long ?? short ?? '';
    return [name, name.replace(/^no-/, '')].find((spelling) => names.has(spelling)) ?? [];
  });
  return { flags, arg_count: argv.length - (end < argv.length ? 1 : 0) };
}
