import type { Command, Option } from 'commander';
import { internalsOf } from '../engine/internals.js';
import { check } from '../events/check.js';
import {
  type ConsentOptions,
  createTelemetry,
  type EventDeclarations,
  type Telemetry,
  type TelemetryOptions,
} from '../index.js';
import { attempt } from '../platform/attempt.js';

/** The options of `createTelemetry`, less those that the program knows itself. */
export interface CommanderOptions<Events extends EventDeclarations = EventDeclarations>
  extends Omit<TelemetryOptions<Events>, 'name' | 'version' | 'commands' | 'flags'> {
  /** Default: the program's. */
  readonly name?: string;
  /** Default: the program's. */
  readonly version?: string;
  /** What to pass to `ensureConsent`. By default `--yes` is a persistent skip and `--json` a transient one. */
  readonly consent?: (command: Command) => ConsentOptions;
}

/** Commander's hooks run before and after an action but not around it, and cannot be skipped, so its internals are needed. */
type PrivateCommand = Command & {
  _actionHandler?: ((args: unknown) => unknown) | null;
  _dispatchSubcommand(name: string, operands: string[], unknown: string[]): unknown;
};

const everyCommand = (command: Command): Command[] => [command, ...command.commands.flatMap(everyCommand)];
const lineOf = (command: Command): Command[] => (command.parent ? [...lineOf(command.parent), command] : [command]);
const nameOf = (command: Command): string =>
  lineOf(command)
    .slice(1)
    .map((part) => part.name())
    .join(' ');

/** The flags as Commander understood them, so that `-w` counts as `watch`, and then the operands. */
function argvOf(command: Command): string[] {
  const isGiven = (owner: Command, option: Option): boolean =>
    owner.getOptionValueSource(option.attributeName()) === 'cli' &&
    option.negate === (owner.getOptionValue(option.attributeName()) === false);
  const given = lineOf(command).flatMap((owner) => owner.options.filter((option) => isGiven(owner, option)));
  return [...given.map((option) => `--${option.name()}`), '--', ...command.args];
}

function usualSkips(command: Command): ConsentOptions {
  const { yes, json } = command.optsWithGlobals();
  return { skipPersistent: Boolean(yes), skipTransient: Boolean(json) };
}

function addSubcommand(program: PrivateCommand, telemetry: Pick<Telemetry, 'command'>): void {
  program
    .command('telemetry')
    .description('see or change what usage statistics are sent')
    .addHelpText('after', `\nFor its commands: ${program.name()} telemetry --help`);
  // Taken over before Commander dispatches it: no hook or required option of the program may stand in the way of a no.
  const dispatch = program._dispatchSubcommand;
  program._dispatchSubcommand = (name, operands, unknown) => {
    if (name !== 'telemetry') return dispatch.call(program, name, operands, unknown);
    // The program has taken its own options out by now, and `--json` may be one of them.
    const json = program.getOptionValueSource('json') === 'cli' ? ['--json'] : [];
    return telemetry.command([...json, ...operands, ...unknown]).then((code) => {
      process.exitCode = code;
    });
  };
}

/** The version of Commander that made `program`, found among the loaded modules, or a guess in a bundle. */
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
 * Adds the `telemetry` subcommand, the prompt, and `run` around every action. Call it after the last command
 * is defined, and parse with `parseAsync`.
 */
export function withTelemetry<const Events extends EventDeclarations = Record<never, never>>(
  program: Command,
  options: CommanderOptions<Events>,
): Telemetry<Events> {
  if (!('optsWithGlobals' in program))
    check(false, 'withTelemetry()', `needs Commander 9 or later, and got ${versionOf(program)}; use telemetry.main()`);
  const { consent = usualSkips, name = program.name(), version = program.version(), ...rest } = options;
  check(name && version, 'withTelemetry()', 'needs program.name() and program.version(), or those options');
  const all = everyCommand(program) as PrivateCommand[];
  const actions = all.filter((command) => command._actionHandler);
  check(
    actions.length > 0 || all.length > 1,
    'withTelemetry()',
    'needs a program with an action or a command; wrap any other in telemetry.main()',
  );
  const telemetry = createTelemetry<Events>({
    ...rest,
    name,
    version,
    commands: actions.map((command) => nameOf(command) || name),
    flags: [...new Set(all.flatMap((command) => command.options.map((option) => option.name())))],
  });

  for (const command of actions) {
    const action = command._actionHandler;
    command._actionHandler = (args) => {
      const run = (): unknown =>
        telemetry.run(nameOf(command) || name, () => action?.call(command, args), { argv: argvOf(command) });
      const mayAsk = internalsOf(telemetry)?.isQuestionOpen();
      const asked = telemetry.ensureConsent(consent(command));
      // With nothing to ask, a synchronous action stays synchronous.
      return mayAsk ? asked.then(run) : run();
    };
  }
  addSubcommand(program as PrivateCommand, telemetry);
  return telemetry;
}
