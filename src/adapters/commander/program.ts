// Reads the names of commands, flags and aliases, and the options that were typed, from a Commander program.
import type { Command, Option } from 'commander';
import type { Names } from '../../arguments/words.js';
import { createAliasCheck } from '../../declaration/check-aliases.js';
import { ensure } from '../../platform/maps.js';

/**
 * A Commander command with the private members that the adapter uses (see lib/command.js in Commander). The public
 * hooks are not enough: they miss usage errors and the start of a parse, cannot wrap an action, and cannot be skipped.
 */
export type PrivateCommand = Command & {
  _actionHandler?: ((args: unknown) => unknown) | null;
  _defaultCommandName?: string | null;
  _allowUnknownOption?: boolean;
  _passThroughOptions?: boolean;
  _parseCommand(operands: string[], unknown: string[]): unknown;
  _dispatchSubcommand(name: string, operands: string[], unknown: string[]): unknown;
  _executeSubCommand(subcommand: Command, args: string[]): unknown;
};

/** Returns `command` and all its subcommands, at any depth. */
export function everyCommand(command: Command): PrivateCommand[] {
  return [command as PrivateCommand, ...command.commands.flatMap(everyCommand)];
}

const lineOf = (command: Command): Command[] => (command.parent ? [...lineOf(command.parent), command] : [command]);

/** Returns a command's full name without the program's, such as `db migrate`. Returns `''` for the program itself. */
export function pathOf(command: Command): string {
  return lineOf(command)
    .slice(1)
    .map((part) => part.name())
    .join(' ');
}

/** Returns the options that the user typed for `command` or its parent commands, with their parsed values. */
function givenOptions(command: Command): [option: Option, value: unknown][] {
  return lineOf(command).flatMap((owner) =>
    owner.options.flatMap((option): [Option, unknown][] => {
      const value: unknown = owner.getOptionValue(option.attributeName());
      const isGiven =
        owner.getOptionValueSource(option.attributeName()) === 'cli' && option.negate === (value === false);
      return isGiven ? [[option, value]] : [];
    }),
  );
}

/**
 * Rebuilds the arguments from Commander's parse result: each flag under its long name (`-w` becomes `--watch`), then
 * `--` and the operands.
 */
export function argvOf(command: Command): string[] {
  return [...givenOptions(command).map(([option]) => `--${option.name()}`), '--', ...command.args];
}

/** Returns the values of the non-boolean options that the user typed, as in `{ '--template': 'vue' }`. */
export function flagValuesOf(command: Command): Record<string, unknown> {
  const valued = givenOptions(command).filter(([, value]) => typeof value !== 'boolean');
  return Object.fromEntries(valued.map(([option, value]) => [`--${option.name()}`, value]));
}

/** Derives the `commands`, `flags` and `aliases` options of `createTelemetry` from a Commander program. */
export function namesOf(program: Command, name: string): Required<Omit<Names, 'flagValues'>> & { name: string } {
  const all = everyCommand(program);
  const options = all.flatMap((command) => command.options);
  const commands = all.filter((command) => command._actionHandler).map((command) => pathOf(command) || name);
  const flags = [...new Set(options.map((option) => option.name()))];
  const spellings = [
    ...all.flatMap((command) =>
      command.aliases().map((alias) => [pathOf(command).replace(/\S+$/, () => alias), pathOf(command)]),
    ),
    ...options.map((option) => [option.short, option.name()]),
  ];
  const faultOf = createAliasCheck({ commands, flags });
  const meanings = new Map<string | undefined, Set<string | undefined>>();
  for (const [alias, target] of spellings) ensure(meanings, alias, () => new Set()).add(target);
  // A short flag can mean a different option in each command. Only unambiguous, valid spellings become aliases.
  const isSound = ([alias, target]: (string | undefined)[]): boolean =>
    alias !== undefined && !faultOf(alias, target) && meanings.get(alias)?.size === 1;
  return { name, commands, flags, aliases: Object.fromEntries(spellings.filter(isSound)) };
}
