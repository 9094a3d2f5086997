import { leaveOut, namesBesides, namesIn } from '../../consent/selection.js';
import type { Terms } from '../../consent/terms.js';
import { CONTEXT_NAMES } from '../../declaration/context.js';
import { deletedKeys, deletedSince, idNote } from '../deleted-ids.js';
import { CommandError } from '../errors.js';
import { explain } from '../explain.js';
import { fullNotice } from '../notice.js';
import { quoteForShell } from '../shell.js';
import { paragraphs, wrap } from '../text.js';
import { storeChoice } from './store-choice.js';
import type { Call, Subcommand } from './subcommand.js';

/**
 * Returns the error for an unknown name in `--only` or `--except`. If it is a bare field name, the hint suggests the
 * command with the full `event.field` names.
 */
function unknownName(
  name: string,
  declared: Terms,
  invocation: string,
  commandWith: (names: string[]) => string,
): CommandError {
  const fields = namesIn(declared).filter((known) => known.endsWith(`.${name}`));
  const events = Object.keys(declared.events).join(', ');
  const fault = CONTEXT_NAMES.includes(name)
    ? `"${name}" goes with all data, and cannot be left out.${declared.rotateDays ? ' For no lasting ID, name install_id.' : ''}`
    : `there is no ${JSON.stringify(name)}.`;
  const message = `Nothing was stored: ${fault} Name an event, or a field as EVENT.FIELD. The events are: ${events}.`;
  const hint = fields.length > 0 ? `Try: ${commandWith(fields)}` : `For their fields: ${invocation} telemetry preview`;
  return new CommandError('unknown_event', message, hint);
}

/** Returns the events and fields that `--only` or `--except` excludes from consent. Throws for invalid names. */
function leftOutIn({ only, except }: Call['flags'], declared: Terms, invocation: string): string[] {
  const given = (only ?? except) as string[] | undefined;
  if (!given) return [];
  const names = given
    .flatMap((list) => list.split(','))
    .map((name) => name.trim())
    .filter(Boolean);
  if ((only && except) || names.length === 0) {
    const message = 'Give either --only or --except, with a comma-separated list of names.';
    throw new CommandError('invalid_arguments', message, `For the names: ${invocation} telemetry preview`);
  }
  const known = namesIn(declared);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const others = names.filter((name) => name !== unknown);
    const commandWith = (fields: string[]): string =>
      `${invocation} telemetry on --${only ? 'only' : 'except'} ${quoteForShell([...others, ...fields].join(','))}`;
    throw unknownName(unknown, declared, invocation, commandWith);
  }
  return only ? namesBesides(declared, names) : names;
}

/** The `telemetry on` subcommand, which shows what is collected and stores the user's consent. */
export const on: Subcommand = {
  usage: '[--only|--except NAMES]',
  summary: 'Agree to send usage statistics',
  details:
    'Shows what is collected and stores your yes to it. NAMES are events, or fields as EVENT.FIELD, separated by commas. The ID is install_id. What you leave out is not asked for again, and if you had agreed to it, all that waits to be sent is deleted. A plain "on" agrees to everything again.',
  flags: { only: { type: 'string', multiple: true }, except: { type: 'string', multiple: true } },
  async run(call) {
    const { settings, engine, flags, styles } = call;
    const leftOut = leftOutIn(flags, engine.declared, settings.invocation);
    const before = engine.manager().ids();
    await storeChoice(call, 'yes', () => engine.manager().enable('command', leftOut));
    const now = engine.manager().status();
    const { why, next } = explain(settings, now);
    const deleted = deletedSince(before, engine);
    const notice = paragraphs(
      fullNotice(
        settings,
        leaveOut(engine.declared, leftOut),
        `${settings.name} sends usage statistics to`,
        'in the preview',
      ),
      wrap(`For every detail: ${settings.invocation} telemetry preview`),
      now.byAgent && wrap('A coding agent gave this yes, so the user is asked at their next run in a terminal.'),
      idNote(deleted),
      now.withheld.length > 0 &&
        wrap(`Withheld: ${now.withheld.join(', ')}. To send that too: ${settings.invocation} telemetry on`),
    );
    return {
      json: { ...now, ...deletedKeys(deleted) },
      text: now.active
        ? paragraphs(`Telemetry is ${styles.green('on')}.`, notice)
        : paragraphs(notice, styles.yellow(wrap(`Your yes is stored, but telemetry stays off: ${why}.`)), wrap(next)),
    };
  },
};
