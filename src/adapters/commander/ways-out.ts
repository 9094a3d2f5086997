// `telemetry …` and `--no-telemetry` in a Commander program.
import type { Telemetry } from '../../api.js';
import { subcommandIn } from '../../arguments/subcommand.js';
import { type Names, wordsOf } from '../../arguments/words.js';
import { OFF_FLAG } from '../../consent/off-flag.js';
import { everyCommand, type PrivateCommand } from './program.js';

/** Adds the subcommand. No hook, required option or unknown flag of the program may stand in the way of a no. */
export function addSubcommand(program: PrivateCommand, names: Names, run: Telemetry['command']): void {
  program
    .command('telemetry')
    .description('see or change what usage statistics are sent')
    .addHelpText('after', `\nFor its commands: ${program.name()} telemetry --help`);

  const { parseOptions, _dispatchSubcommand: dispatch } = program;
  program.parseOptions = (argv) => {
    // From the first flag that it does not know, Commander takes nothing for a command.
    const parsed = parseOptions.call(program, argv);
    const args = parsed.operands.length === 0 ? subcommandIn(parsed.unknown, names) : undefined;
    return args ? { operands: ['telemetry'], unknown: args } : parsed;
  };
  program._dispatchSubcommand = (name, operands, unknown) => {
    if (name !== 'telemetry') return dispatch.call(program, name, operands, unknown);
    // The program has taken its own options out by now, and `--json` may be one of them.
    const json = program.getOptionValueSource('json') === 'cli' ? ['--json'] : [];
    return run([...json, ...operands, ...unknown]).then((code) => {
      process.exitCode = code;
    });
  };
}

function hasUseForOffFlag(command: PrivateCommand): boolean {
  const takesAnyFlag = command._allowUnknownOption || command._passThroughOptions || command._executableHandler;
  return takesAnyFlag || command.options.some((option) => option.long === OFF_FLAG);
}

/** Keeps `--no-telemetry` from the commands that would refuse it as an unknown option. */
export function acceptOffFlag(program: PrivateCommand): void {
  for (const command of everyCommand(program)) {
    const { parseOptions } = command;
    command.parseOptions = (argv) => {
      const isRefused = argv.includes(OFF_FLAG) && !everyCommand(command).some(hasUseForOffFlag);
      const kept = isRefused ? argv.filter((word, at) => word !== OFF_FLAG || at >= wordsOf(argv).length) : argv;
      return parseOptions.call(command, kept);
    };
  }
}
