import { isFlag, type Names, withoutDashes } from './words.js';

/** What is wrong with `alias` as another spelling of `target`, if anything. */
export function faultOfAlias(
  alias: string,
  target: unknown,
  { commands = [], flags = [] }: Omit<Names, 'name'>,
): string | undefined {
  if (typeof target !== 'string') return 'must name a command or flag, as a string';
  if (isFlag(alias)) {
    const declared = flags.map(withoutDashes);
    if (!/^--?[^\s=-][^\s=]*$/.test(alias)) return 'must be a flag as it is typed, such as "-a"';
    if (!declared.includes(withoutDashes(target))) return `names "${target}", which is not in flags`;
    const isOtherFlag = declared.includes(withoutDashes(alias)) && withoutDashes(alias) !== withoutDashes(target);
    return isOtherFlag ? 'is in flags itself' : undefined;
  }
  if (!/^\S+( [^\s-]\S*)*$/.test(alias)) return 'must be a command as it is typed, such as "ls"';
  // It may also stand for the first words of longer commands, as `d` for the `db` of `db migrate`.
  if (!commands.some((command) => `${command} `.startsWith(`${target} `))) {
    return `names "${target}", which is not in commands`;
  }
  return commands.includes(alias) && alias !== target ? 'is in commands itself' : undefined;
}
