import type { Command } from 'commander';
import { usualSkips } from '../../arguments/skips.js';
import { wordsOf } from '../../arguments/words.js';
import { check } from '../../declaration/check.js';
import { type Internals, internalsOf } from '../../host/internals.js';
import {
  type ConsentOptions,
  createTelemetry,
  type EventDeclarations,
  type Telemetry,
  type TelemetryOptions,
} from '../../index.js';
import { observe } from '../../measurements/outcome.js';
import { attempt } from '../../platform/attempt.js';
import { type Parse, startParse } from './parses.js';
import { argvOf, everyCommand, flagValuesOf, namesOf, type PrivateCommand, pathOf } from './program.js';
import { acceptOffFlag, addSubcommand } from './ways-out.js';

/**
 * The options of `withTelemetry`: those of `createTelemetry`, except the commands, flags and aliases, which are read
 * from the Commander program.
 */
export interface CommanderOptions<Events extends EventDeclarations = EventDeclarations>
  extends Omit<TelemetryOptions<Events>, 'name' | 'version' | 'commands' | 'flags' | 'aliases'> {
  /** Your tool's name. Default: `program.name()`. */
  readonly name?: string;
  /** Your tool's version. Default: `program.version()`. */
  readonly version?: string;
  /**
   * Returns the options for the `ensureConsent` call that precedes each action. By default the prompt is skipped for
   * `--yes`, `--json` and similar flags, as in `telemetry.main`.
   */
  readonly consent?: (command: Command) => ConsentOptions;
}

/**
 * Decides from the arguments whether to skip the consent prompt, as `telemetry.main` does. It also skips the prompt,
 * for this run only, if Commander set its `yes` or `json` option from another spelling, such as `-j`.
 */
function defaultSkips(command: Command, args: readonly string[]): ConsentOptions {
  const { yes, json } = command.optsWithGlobals();
  const skips = usualSkips(args, {});
  return yes || json ? { ...skips, skipTransient: true } : skips;
}

/**
 * Returns the version of Commander that created `program`, for an error message. Searches the `require` cache, and
 * falls back to "8 or earlier" in a bundle.
 */
function versionOf(program: object): string {
  const manifest = attempt(() => {
    const load = process.getBuiltinModule('node:module').createRequire(process.execPath);
    const isMaker = (file: string): boolean =>
      attempt(() => program instanceof (load.cache[file] as NodeJS.Module).exports.Command) ?? false;
    const index = Object.keys(load.cache).find((file) => file.endsWith('index.js') && isMaker(file));
    return index && load(index.replace(/index\.js$/, 'package.json'));
  });
  return manifest?.version ?? '8 or earlier';
}

/**
 * Wraps Commander's private methods so that each parse of `program` is reported as one run of the tool, and so that the
 * user is asked for consent, if needed, before each action.
 */
function followParses(
  program: PrivateCommand,
  telemetry: Pick<Telemetry, 'run' | 'describeRun'>,
  consent: CommanderOptions['consent'],
): void {
  const internals = internalsOf(telemetry) as Internals;
  let parse: Parse | undefined;

  for (const command of everyCommand(program)) {
    const { _parseCommand: parseCommand, _actionHandler: action, _executeSubCommand: execute } = command;
    command._parseCommand = (operands, unknown) => {
      parse?.enter(command);
      return parseCommand.call(command, operands, unknown);
    };
    // An executable subcommand is a separate program that may report its own run, so this parse is not reported.
    command._executeSubCommand = (subcommand, args) => {
      parse?.drop();
      return execute.call(command, subcommand, args);
    };
    if (!action) continue;
    command._actionHandler = (args) => {
      const current = parse;
      function act(): unknown {
        function call(): unknown {
          telemetry.describeRun({ flagValues: flagValuesOf(command) });
          return action?.call(command, args);
        }
        if (!current || current.hasActed) {
          return telemetry.run(pathOf(command) || internals.settings.name, call, { argv: argvOf(command) });
        }
        current.act(command);
        return call();
      }
      const asked = internals.startConsent(consent ? consent(command) : defaultSkips(command, current?.args ?? []));
      // If there is no consent prompt to wait for, a synchronous action stays synchronous.
      return asked ? asked.then(act) : act();
    };
  }

  const parseProgram = program._parseCommand;
  program._parseCommand = (operands, unknown) => {
    const args = [...operands, ...unknown];
    const call = (): unknown => parseProgram(operands, unknown);
    const outer = parse;
    if (outer?.hasActed && !outer.hasReturned) {
      // A running action has called `parse` again. The outer run continues, and `--no-telemetry` on either command line
      // applies until the inner parse ends.
      internals.followOffFlag([...wordsOf(outer.args), ...args]);
      return observe(call, () => internals.followOffFlag(outer.args));
    }
    outer?.end();
    internals.followOffFlag(args);
    parse = startParse(internals, args, outer ? Number(process.exitCode) : 0);
    return observe(call, parse.returned);
  };
}

/**
 * Adds the `telemetry` subcommand and the consent prompt to a Commander program, and reports each parse as a run. Call
 * it after you define the last command, and parse with `parseAsync`.
 *
 * @example
 * ```js
 * const program = new Command('acme').version('1.4.0');
 * program.command('build').action(() => console.log('Built.'));
 * withTelemetry(program, { destination: otlp({ url: 'http://127.0.0.1:4318' }) });
 * await program.parseAsync();
 * ```
 */
export function withTelemetry<const Events extends EventDeclarations = Record<never, never>>(
  program: Command,
  options: CommanderOptions<Events>,
): Telemetry<Events> {
  if (!('optsWithGlobals' in program))
    check(false, 'withTelemetry()', `needs Commander 9 or later, and got ${versionOf(program)}; use telemetry.main()`);
  const { consent, name = program.name(), version = program.version(), ...rest } = options;
  check(name && version, 'withTelemetry()', 'needs program.name() and program.version(), or those options');
  const names = namesOf(program, name);
  check(
    names.commands.length > 0 || program.commands.length > 0,
    'withTelemetry()',
    'needs a program with an action or a command; wrap any other in telemetry.main()',
  );
  const telemetry = createTelemetry<Events>({ ...rest, ...names, version });
  followParses(program as PrivateCommand, telemetry, consent);
  addSubcommand(program as PrivateCommand, internalsOf(telemetry) as Internals, telemetry.command);
  acceptOffFlag(program as PrivateCommand);
  return telemetry;
}
