import crypto from 'node:crypto';
import { protocolOf } from '../destinations/destination.js';
import type { Settings } from '../engine/settings.js';
import { ENV_KINDS } from '../environment/kind.js';
import { kindOf } from '../events/field.js';
import { asCode } from '../events/kind.js';
import type { EventSpec } from '../events/spec.js';
import { canonical } from '../terminal/json-layout.js';
import { paragraphs } from '../terminal/text.js';
import { bitsOfEvent, bitsOfField, showBits } from './bits.js';

function markdownTable(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replace(/\s+/g, ' ')).join(' | ')} |`;
  return [head, head.map(() => '---'), ...rows].map(line).join('\n');
}

function eventSection(spec: EventSpec): string {
  const rows = Object.entries(spec.fields).map(([name, field]) => [
    asCode([name]),
    `${field.description ? `${field.description}: ` : ''}${kindOf(field).describe(field)}`,
    showBits(bitsOfField(field)),
  ]);
  const share =
    spec.sample === 1 ? 'Every one is sent.' : `Sampled: ${Number((spec.sample * 100).toPrecision(6))}% are sent.`;
  const bits = bitsOfEvent(spec);
  const capacity =
    bits === Infinity
      ? 'What its fields can carry is **unbounded**.'
      : `Its fields can carry at most ${showBits(bits)} bits.`;
  return paragraphs(
    `### \`${spec.name}\``,
    `${spec.purpose.replace(/\.$/, '')}. ${spec.source === 'user' ? 'Sent only when you ask for it.' : share} ${capacity}`,
    rows.length > 0 && markdownTable(['Field', 'Values', 'Bits'], rows),
  );
}

function contextSection({ name, rotateDays, destination }: Settings): string {
  const id =
    rotateDays === undefined
      ? 'Random, and new for every event'
      : `A random ID for this install, replaced every ${rotateDays} days and by \`purge\`. It is a pseudonym: it links your events to each other`;
  const rows = [
    ['distinct_id', id],
    ['uuid', 'Random, and new for every event'],
    ['timestamp', 'The time, floored to the minute'],
    ['app_version', `The version of ${name}`],
    ['os`, `arch', 'Such as `linux` and `x64`'],
    ['runtime`, `runtime_major', 'Such as `node` and `22`'],
    ['schema_version`, `sample_rate', "The version of this format, and the event's sample rate"],
    ['env_kind', asCode(ENV_KINDS)],
    ['env_markers', 'Five booleans: CI, cloud IDE, container, terminal, display'],
  ];
  for (const [names, meaning] of protocolOf(destination).additions?.(destination) ?? []) {
    rows.push([names.join('`, `'), meaning]);
  }
  return markdownTable(
    ['Property', 'Value'],
    rows.map(([names = '', value = '']) => [`\`${names}\``, value]),
  );
}

/** The public page that says what a host collects. It depends on neither the host's version nor its key. */
export function disclosureOf(settings: Settings): string {
  const { name, prefix, destination, catalog, options } = settings;
  const fingerprint = crypto
    .createHash('sha256')
    .update(canonical([...catalog.values()]))
    .digest('hex')
    .slice(0, 16);
  const commands = [
    ['status', 'Shows whether it is on, and why'],
    ['preview', 'Shows each event exactly as it would be sent'],
    ['history', 'Shows what was sent'],
    ['off', 'Stops it at once, and deletes the ID and all that is stored'],
    ['purge --request-deletion', 'Asks for what was sent under your ID to be erased'],
  ];
  return `${paragraphs(
    `# Usage statistics in ${name}`,
    `<!-- Written by \`askfirst docs\` from the declaration ${fingerprint}. Do not edit. -->`,
    `${name} sends nothing unless you say yes, and asks again before it adds an event or a field. Events go to ${destination.origin ? asCode([destination.origin]) : 'no destination in this build'}. Like any server, the receiver sees the address that connects to it.`,
    options.ci === 'allow' ? 'A stored yes also counts on CI services.' : 'Nothing is sent from CI services.',
    options.policyUrl && `Policy: <${options.policyUrl}>`,
    '## How to look, and how to leave',
    markdownTable(
      ['Command', 'Effect'],
      commands.map(([words, effect = '']) => [asCode([`${name} telemetry ${words}`]), effect]),
    ),
    `\`${prefix}_TELEMETRY=0\`, \`DO_NOT_TRACK=1\`, or a file \`.do-not-track\` in a project or in your home folder also turns it off.`,
    '## Events',
    'An event that shows a name, path, address or secret is dropped before it is stored. Bits measure how much a field can tell: 33 are enough to single out one person in the world, if they differ that much from person to person.',
    ...[...catalog.values()].map(eventSection),
    '## On every event',
    contextSection(settings),
  )}\n`;
}
