import { CONTEXT_NAMES } from '../../declaration/context.js';
import { SUMMARY } from '../../declaration/spec.js';
import { eventOfRecord, trueTimeOf } from '../../destinations/otlp-reading.js';
import { attempt } from '../../platform/attempt.js';
import { escapeControls, isObject, type JsonObject } from '../../platform/json.js';
import { toMinute } from '../../platform/time.js';
import { readable } from '../json-layout.js';
import { events, paragraphs, totalsIn, WIDTH, when, wrap } from '../text.js';
import type { Subcommand } from './subcommand.js';

/** What is the same on most lines, or is a long random number. `--full` has it. */
const NOT_LISTED = /^(?:\$|run_id$|log\.record\.uid$|askfirst\.captured_at$)/;

interface Entry {
  readonly event: string;
  readonly timestamp: string;
  readonly properties: Record<string, unknown>;
}

/** The event in an entry of the history, which has it in the form of its destination. */
function entryOf(wire: JsonObject): Entry {
  if (!wire.scopeLogs) return wire as unknown as Entry;
  const [scope] = wire.scopeLogs as { logRecords: JsonObject[] }[];
  const { event, timestamp: nanoseconds, properties } = eventOfRecord(scope?.logRecords[0] ?? {}) as unknown as Entry;
  const timestamp = trueTimeOf(event, properties) ?? toMinute(Number(nanoseconds.slice(0, -6)));
  return { event, timestamp: String(timestamp), properties };
}

function valuesOf({ event, properties }: Entry): string {
  if (event === SUMMARY && isObject(properties.counts)) return totalsIn(properties.counts);
  return Object.entries(properties)
    .filter(([name, value]) => !CONTEXT_NAMES.includes(name) && !NOT_LISTED.test(name) && String(value) !== '')
    .map(([name, value]) => `${name}=${JSON.stringify(String(value)).replace(/^"(\S*)"$/, '$1')}`)
    .join(' ');
}

/** One line, cut to the width. */
function lineOf(wire: JsonObject): string {
  const entry = entryOf(wire);
  const time =
    entry.event === SUMMARY ? `${entry.properties.period} of ${entry.timestamp.slice(0, 10)}` : when(entry.timestamp);
  const name = wire.neverSent ? `${entry.event} (not sent)` : entry.event;
  const characters = [...escapeControls(`${time}  ${name}  ${valuesOf(entry)}`.trimEnd())];
  return characters.length > WIDTH ? `${characters.slice(0, WIDTH - 3).join('')}...` : characters.join('');
}

/** `telemetry history` */
export const history: Subcommand = {
  usage: '[--full]',
  summary: 'Show what was sent, newest last',
  details:
    'Shows a line for each of the latest events. With --full, or into a pipe, it shows them exactly as they left. Writes and sends nothing.',
  flags: { full: { type: 'boolean' } },
  run({ settings: { invocation }, engine, flags, onTerminal }) {
    const sent = engine.inspect().history();
    const kept = sent.filter((event) => event.neverSent).length;
    const isPlain = onTerminal && !flags.full && sent.length > 0;
    const lines = sent.map((wire) => (isPlain && attempt(() => lineOf(wire))) || readable(wire));
    const note = kept > 0 ? `, of which ${kept} never sent${isPlain ? '' : ' (marked neverSent)'}` : '';
    const total = `${events(sent.length)} in the history${note}.`;
    const ending = isPlain
      ? [`${total} Times are UTC.`, `For the exact data: ${invocation} telemetry history --full`]
      : [`${total} To see what would be sent: ${invocation} telemetry preview`];
    return { json: { events: sent }, text: paragraphs(lines.join('\n'), ending.map((line) => wrap(line)).join('\n')) };
  },
};
