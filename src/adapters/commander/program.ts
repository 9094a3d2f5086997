// What a Commander program says of itself.
import type { Command, Option } from 'commander';
import type { Names } from '../../arguments/words.js';
import { faultOfAlias } from '../../declaration/check-aliases.js';

/** Commander's hooks see no usage error, run neither around an action nor at the start, and cannot be skipped. */
export type PrivateCommand = Command & {
  _actionHandler?: ((args: unknown) => unknown) | null;
  _defaultCommandName?: string | null;
  _allowUnknownOption?: boolean;
  _passThroughOptions?: boolean;
  _parseCommand(operands: string[], unknown: string[]): unknown;
  _dispatchSubcommand(name: string, operands: string[], unknown: string[]): unknown;
  _executeSubCommand(subcommand: Command, args: string[]): unknown;
};

export function everyCommand(command: Command): PrivateCommand[] {
  return [command as PrivateCommand, ...command.commands.flatMap(everyCommand)];
}

const lineOf = (command: Command): Command[] => (command.parent ? [...lineOf(command.parent), command] : [command]);

/** As in `db migrate`. It is empty for the program itself. */
export function pathOf(command: Command): string {
  return lineOf(command)
    .slice(1)
    .map((part) => part.name())
    .join(' ');
}

/** The flags as Commander understood them, so that `-w` counts as `watch`, and then the operands. */
export function argvOf(command: Command): string[] {
  const isGiven = (owner: Command, option: Option): boolean =>
    owner.getOptionValueSource(option.attributeName()) === 'cli' &&
    option.negate === (owner.getOptionValue(option.attributeName()) === false);
  const given = lineOf(command).flatMap((owner) => owner.options.filter((option) => isGiven(owner, option)));
  return [...given.map((option) => `--${option.name()}`), '--', ...command.args];
}

/** The commands, flags and aliases of the program called `name`. */
export function namesOf(program: Command, name: string): Required<Names> {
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
  // A letter may mean another flag in each command, and then it is no alias.
  const isSound = ([alias, target]: (string | undefined)[]): boolean =>
    alias !== undefined &&
    !faultOfAlias(alias, target, { commands, flags }) &&
    spellings.every(([other, meaning]) => other !== alias || meaning === target);
  return { name, commands, flags, aliases: Object.fromEntries(spellings.filter(isSound)) };
}
