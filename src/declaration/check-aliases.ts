import { isObject } from '../platform/json.js';
import { check } from './check.js';
import { allFlags, isFlag, withoutDashes } from './flags.js';
import type { Options } from './options.js';

/** Returns an error message if `alias` is not a valid alias of the command or flag `target`. */
type AliasCheck = (alias: string, target: unknown) => string | undefined;

/** Returns every word prefix of a command: `db` and `db migrate` for `db migrate`. */
export function prefixesOf(command: string): string[] {
  return command.split(' ').map((_, at, words) => words.slice(0, at + 1).join(' '));
}

/** Returns a function that validates one alias against the declared commands and flags. */
export function createAliasCheck(names: Pick<Options, 'commands' | 'flags' | 'flagValues'>): AliasCheck {
  const flags = new Set(allFlags(names));
  const commands = new Set(names.commands);
  // An alias may also stand for the first words of longer commands, as `d` for the `db` of `db migrate`.
  const beginnings = new Set(names.commands?.flatMap(prefixesOf));
  return (alias, target) => {
    if (typeof target !== 'string') return 'must name a command or flag, as a string';
    if (isFlag(alias)) {
      if (!/^--?[^\s=-][^\s=]*$/.test(alias)) return 'must be a flag as it is typed, such as "-a"';
      const [typed, meant] = [withoutDashes(alias), withoutDashes(target)];
      if (!flags.has(meant)) return `names "${target}", which is not in flags`;
      return flags.has(typed) && typed !== meant ? 'is in flags itself' : undefined;
    }
    if (!/^\S+( [^\s-]\S*)*$/.test(alias)) return 'must be a command as it is typed, such as "ls"';
    if (!beginnings.has(target)) return `names "${target}", which is not in commands`;
    return commands.has(alias) && alias !== target ? 'is in commands itself' : undefined;
  };
}

/** Validates the `aliases` option. Throws if an alias is malformed, or its target is not a declared command or flag. */
export function checkAliases(aliases: unknown, options: Options): void {
  check(isObject(aliases), 'aliases', "must be an object, as in { ls: 'list', '-a': 'all' }");
  const faultOf = createAliasCheck(options);
  for (const [alias, target] of Object.entries(aliases)) {
    const fault = faultOf(alias, target);
    if (fault) check(false, `aliases: "${alias}"`, fault);
  }
}
