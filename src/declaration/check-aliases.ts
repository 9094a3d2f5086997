import { isObject } from '../platform/json.js';
import { check } from './check.js';
import { isFlag, withoutDashes } from './flags.js';
import type { Options } from './options.js';

/** What is wrong with `alias` as another spelling of `target`, if anything. */
export function faultOfAlias(
  alias: string,
  target: unknown,
  { commands = [], flags = [] }: Pick<Options, 'commands' | 'flags'>,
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

/** Throws for an alias that stands for nothing that is declared. */
export function checkAliases(aliases: unknown, options: Options): void {
  check(isObject(aliases), 'aliases', "must be an object, as in { ls: 'list', '-a': 'all' }");
  for (const [alias, target] of Object.entries(aliases)) {
    const fault = faultOfAlias(alias, target, options);
    check(fault === undefined, `aliases: "${alias}"`, fault ?? '');
  }
}
