import { flagsIn } from '../arguments/flags.js';
import { wordsOf } from '../arguments/words.js';
import { OFF_FLAG } from '../consent/off-flag.js';
import { withoutDashes } from '../declaration/flags.js';
import type { Engine } from '../engine/engine.js';
import type { Settings } from '../engine/settings.js';
import { attempt, codeOf } from '../platform/attempt.js';
import { own } from '../platform/json.js';
import { deletedSince, idNote } from './deleted-ids.js';
import { CommandError } from './errors.js';
import type { TerminalSettings } from './invocation.js';
import { withInvocation } from './invocation.js';
import { canonical } from './json-layout.js';
import { SUBCOMMANDS, SYNONYMS } from './subcommands/all.js';
import type { Output, Subcommand } from './subcommands/subcommand.js';
import { paragraphs, print, stylesFor, table, wrap } from './text.js';

const { parseArgs } = process.getBuiltinModule('node:util');

function subcommandsOf(settings: TerminalSettings): Record<string, Subcommand> {
  return Object.fromEntries(Object.entries(SUBCOMMANDS).filter(([, { isOffered }]) => isOffered?.(settings) ?? true));
}

function overview(settings: TerminalSettings): string {
  const { name, prefix, invocation } = settings;
  const rows = Object.entries(subcommandsOf(settings)).map(
    ([word, { usage, summary }]) => [`${word} ${usage}`.trim(), summary] as const,
  );
  return paragraphs(
    wrap(`Usage: ${invocation} telemetry [COMMAND] [--json] [--help]`),
    table(rows),
    table([
      [`${prefix}_TELEMETRY=0`, `Off for ${name}`],
      ['DO_NOT_TRACK=1', 'Off for every tool that honours it'],
      [`${prefix}_TELEMETRY_DEBUG=1`, 'Print events and send nothing'],
      [`${prefix}_TELEMETRY_DIR=PATH`, 'Keep its files in another folder'],
    ]),
  );
}

function help(text: string): Output {
  return { json: { help: text }, text };
}

function dispatch(settings: TerminalSettings, engine: Engine, args: readonly string[]): Output | Promise<Output> {
  const at = args.findIndex((arg) => !arg.startsWith('-') || own(SYNONYMS, arg));
  const typed = args[at] ?? 'status';
  const word = own(SYNONYMS, typed) ?? typed;
  if (word === 'help') return help(overview(settings));
  const subcommand = own(subcommandsOf(settings), word);
  const hint = `For the commands: ${settings.invocation} telemetry --help`;
  if (!subcommand) throw new CommandError('unknown_command', 'There is no such telemetry command.', hint);

  const usage = `${settings.invocation} telemetry ${word} ${subcommand.usage}`.trim();
  const options = { ...subcommand.flags, json: { type: 'boolean' }, help: { type: 'boolean', short: 'h' } } as const;
  // Ignore the tool's own flags, which users add by habit or through a shell alias, so that they cannot break an
  // opt-out.
  const isHosts = (arg: string): boolean => {
    const isOurs = arg === '-h' || Object.hasOwn(options, withoutDashes(arg).replace(/=.*/s, ''));
    return !isOurs && (arg === OFF_FLAG || flagsIn([arg], settings.options).length > 0);
  };
  const end = wordsOf(args).length;
  const ours = args.filter((arg, index) => index !== at && !(index < end && isHosts(arg)));
  const parsed = attempt(() => parseArgs({ args: ours, options, allowPositionals: true }));
  if (parsed?.values.help) {
    return help(at < 0 ? overview(settings) : paragraphs(wrap(`Usage: ${usage} [--json]`), wrap(subcommand.details)));
  }
  if (!parsed || parsed.positionals.length > (subcommand.maxOperands ?? 0)) {
    throw new CommandError('invalid_arguments', `Those arguments do not fit "${word}".`, `Try: ${usage}`);
  }
  const styles = stylesFor(process.stdout, engine.effects.env);
  const onTerminal = process.stdout.isTTY === true;
  return subcommand.run({ settings, engine, operands: parsed.positionals, flags: parsed.values, styles, onTerminal });
}

/** Runs the subcommand `telemetry ARGS…`, prints its output or error, and resolves to its exit code. */
export async function runCommand(host: Settings, engine: Engine, given: readonly string[] = []): Promise<number> {
  const settings = withInvocation(host, engine);
  const args = Array.from(given, String);
  const json = args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).includes('--json');
  const idsBefore = attempt(() => engine.manager().ids()) ?? [];
  try {
    const output = await dispatch(settings, engine, args);
    const failure = await print(process.stdout, json ? canonical(output.json) : output.text);
    if (!failure) return 0;
    const message = `The command was carried out, but its output could not be written (${failure}).`;
    throw new CommandError('not_printed', message, 'Make room for it, or send it elsewhere.');
  } catch (thrown) {
    const fallback = `To stop telemetry all the same, set ${settings.prefix}_TELEMETRY=0`;
    const error =
      thrown instanceof CommandError
        ? thrown
        : new CommandError('internal', `That failed (${codeOf(thrown)}).`, fallback);
    const { code, category, message, hint } = error;
    // Even a failed command may have deleted install IDs, in one of two state folders. Show them, since the user needs
    // them to request erasure.
    const ids = attempt(() => deletedSince(idsBefore, engine)) ?? [];
    const deletedIds = ids.length > 0 ? ids : undefined;
    const text = paragraphs(wrap(message), category === 'usage' && overview(settings), wrap(hint), idNote(ids));
    await print(process.stderr, json ? JSON.stringify({ error: { code, category, message, hint }, deletedIds }) : text);
    return error.exitCode;
  }
}
