// Adds the user's two ways to opt out to a Commander program: the `telemetry` subcommand and `--no-telemetry`.

import type { Option } from 'commander';
import { OFF_FLAG } from '../../consent/off-flag.js';
import { isFlag } from '../../declaration/flags.js';
import type { Telemetry } from '../../host/api.js';
import type { Internals } from '../../host/internals.js';
import { everyCommand, type PrivateCommand } from './program.js';

/** Returns true if `words[at]` is the value of an option that `command` or one of its subcommands declares. */
function isValue(command: PrivateCommand, words: readonly string[], at: number): boolean {
  const takesIt = (option: Option): boolean =>
    (option.required || (option.optional && !isFlag(words[at] ?? ''))) &&
    [option.short, option.long].includes(words[at - 1] ?? '');
  return everyCommand(command).some(({ options }) => options.some(takesIt));
}

/**
 * Adds the `telemetry` subcommand. It bypasses Commander's normal dispatch, so that no hook, required option or unknown
 * flag can keep the user from opting out.
 */
export function addSubcommand(
  program: PrivateCommand,
  { subcommandIn, invocation }: Internals,
  run: Telemetry['command'],
): void {
  program
    .command('telemetry')
    .description('see or change what usage statistics are sent')
    .addHelpText('after', () => `\nFor its commands: ${invocation()} telemetry --help`);

  const { parseOptions, _dispatchSubcommand: dispatch } = program;
  program.parseOptions = (argv) => {
    // After the first unknown flag, Commander's `parseOptions` puts every word in `unknown`, so look for `telemetry`
    // there.
    const parsed = parseOptions.call(program, argv);
    const isCandidate = parsed.operands.length === 0 && parsed.unknown.includes('telemetry');
    const isOption = isCandidate && isValue(program, parsed.unknown, parsed.unknown.indexOf('telemetry'));
    const args = isCandidate && !isOption ? subcommandIn(parsed.unknown) : undefined;
    return args ? { operands: ['telemetry'], unknown: args } : parsed;
  };
  program._dispatchSubcommand = (name, operands, unknown) => {
    if (name !== 'telemetry') return dispatch.call(program, name, operands, unknown);
    // If the program declares its own `--json`, Commander has already removed it from the arguments, so add it back.
    const json = program.getOptionValueSource('json') === 'cli' ? ['--json'] : [];
    return run([...json, ...operands, ...unknown]).then((code) => {
      process.exitCode = code;
    });
  };
}

function hasUseForOffFlag(command: PrivateCommand): boolean {
  if (command._allowUnknownOption || command._passThroughOptions) return true;
  const fallback = command.commands.find((other) => other.name() === command._defaultCommandName);
  return (
    command.options.some(({ long }) => long === OFF_FLAG) ||
    (!!fallback && hasUseForOffFlag(fallback as PrivateCommand))
  );
}

/**
 * Returns `argv` without `--no-telemetry` if `command` would reject it as an unknown option. Arguments after a
 * subcommand's name are left for that subcommand to filter.
 */
function withoutOffFlag(command: PrivateCommand, argv: string[]): string[] {
  if (!argv.includes(OFF_FLAG) || hasUseForOffFlag(command)) return argv;
  const stops = ['--', ...command.commands.flatMap((other) => [other.name(), ...other.aliases()])];
  const end = argv.findIndex((word, at) => stops.includes(word) && !isValue(command, argv, at));
  return argv.filter((word, at) => word !== OFF_FLAG || (end >= 0 && at > end) || isValue(command, argv, at));
}

/** Makes every command accept `--no-telemetry`, without adding an option to the tool's help or parsed options. */
export function acceptOffFlag(program: PrivateCommand): void {
  for (const command of everyCommand(program)) {
    const { parseOptions } = command;
    command.parseOptions = (argv) => parseOptions.call(command, withoutOffFlag(command, argv));
  }
}
