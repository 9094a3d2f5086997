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

/** The arguments that a parser reads: those before `--`. */
function parsed(argv: readonly unknown[]): string[] {
  return argv.slice(0, argv.includes('--') ? argv.indexOf('--') : undefined).map(String);
}

/** The longest of `commands` that the leading words spell, flags aside; else the host's `name`, if that is one. */
export function commandIn(argv: readonly unknown[], commands: readonly string[], name: string): string {
  const words = parsed(argv).filter((word) => !word.startsWith('-'));
  const fitting = commands.filter((command) => command.split(' ').every((word, at) => word === words[at]));
  return fitting.sort((a, b) => b.length - a.length)[0] ?? (commands.includes(name) ? name : 'other');
}

/** The skips that a command line asks for by the usual flags. */
export function usualSkips(argv: readonly unknown[]): { skipPersistent: boolean; skipTransient: boolean } {
  const given = parsed(argv).filter((word) => !word.endsWith('=false'));
  const has = (flag: string): boolean => given.some((word) => word.split('=')[0] === flag);
  return { skipPersistent: has('--yes'), skipTransient: ['--json', '--help', '-h', '--version'].some(has) };
}
