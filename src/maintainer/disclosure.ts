import crypto from 'node:crypto';
import { layoutOf } from '../anonymous/layout.js';
import { flipChance } from '../anonymous/noise.js';
import { protocolOf } from '../destinations/destination.js';
import type { Settings } from '../engine/settings.js';
import { ENV_KINDS } from '../environment/kind.js';
import type { AnonymousOptions } from '../events/declaration.js';
import { kindOf } from '../events/field.js';
import { asCode } from '../events/kind.js';
import { type EventSpec, SUMMARY } from '../events/spec.js';
import { canonical } from '../terminal/json-layout.js';
import { paragraphs } from '../terminal/text.js';
import { bitsOfEvent, bitsOfField, showBits } from './bits.js';
import { termsLine } from './review.js';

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

function countedSection(spec: EventSpec): string {
  const { splits, labels } = layoutOf(spec);
  const values = splits.filter((split) => split !== null);
  const rows = labels.map(([name, all]) => {
    const description = spec.fields[name]?.description;
    return [asCode([name]), `${description ? `${description}: ` : ''}${asCode(all)}`];
  });
  return paragraphs(
    `### \`${spec.name}\``,
    `${spec.purpose.replace(/\.$/, '')}. Counted${spec.by ? ` apart for each \`${spec.by}\`: ${asCode(values)}` : ''}.`,
    rows.length > 0 && markdownTable(['Field', 'Each value that is counted'], rows),
  );
}

function summarySection({ every = 'week', epsilon }: AnonymousOptions): string {
  const counts =
    epsilon === undefined
      ? 'How often each event and each value below occurred, rounded at random to a power of two'
      : `Whether each event and each value below occurred. Each answer is flipped with a chance of ${(100 * flipChance(epsilon)).toPrecision(2)}%`;
  return paragraphs(
    `No ID and no single event is sent. Events are counted on your machine, each field by itself, and after each ${every} with any use one \`${SUMMARY}\` leaves:`,
    markdownTable(
      ['Property', 'Value'],
      [
        ['`counts`', counts],
        ['`period`, `timestamp`', `\`${every}\`, and its start`],
        ['`install_age`', asCode(['first_week', 'first_month', 'half_year', 'older'])],
        ['`first_in_month`', "Whether it is this install's first summary of the month"],
        ['`app_version`, `os`', 'Such as `1.4` and `linux`'],
        ['`distinct_id`, `uuid`', 'Random, and new for every summary'],
        ...(epsilon === undefined ? [] : [['`epsilon`', `${epsilon}`]]),
      ],
    ),
  );
}

/** What the catalog says, less the folder of a `stack`, which differs between machines. */
function fingerprintOf({ catalog }: Settings): string {
  const declared = [...catalog.values()].map(({ wholeLists, kindOf, counted, fields, ...spec }) => {
    const shapes = Object.entries(fields).map(([name, shape]) => [name, { ...shape, root: undefined }]);
    return { ...spec, fields: Object.fromEntries(shapes) };
  });
  return crypto.createHash('sha256').update(canonical(declared)).digest('hex').slice(0, 16);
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
  const { anonymous, collectedBy, retentionDays } = options;
  const commands = [
    ['status', 'Shows whether it is on, and why'],
    ['preview', 'Shows each event exactly as it would be sent'],
    ['history', 'Shows what was sent'],
    ['off', 'Stops it at once, and deletes the ID and all that is stored'],
    ['purge --request-deletion', 'Asks for what was sent under your ID to be erased'],
  ];
  return `${paragraphs(
    `# Usage statistics in ${name}`,
    `<!-- Written by \`askfirst docs\` from the declaration ${fingerprintOf(settings)}. Do not edit. -->`,
    `${name} sends nothing unless you say yes, and asks again before it adds an event or a field. Events go to ${destination.origin ? asCode([destination.origin]) : 'no destination in this build'}. Like any server, the receiver sees the address that connects to it.`,
    options.ci === 'allow' ? 'A stored yes also counts on CI services.' : 'Nothing is sent from CI services.',
    collectedBy && `Collected by ${collectedBy.name} (${collectedBy.contact}).`,
    retentionDays !== undefined && `Kept for ${retentionDays} days.`,
    options.policyUrl && `Policy: <${options.policyUrl}>`,
    '## How to look, and how to leave',
    markdownTable(
      ['Command', 'Effect'],
      commands.map(([words, effect = '']) => [asCode([`${name} telemetry ${words}`]), effect]),
    ),
    `\`${prefix}_TELEMETRY=0\`, \`DO_NOT_TRACK=1\`, or a file \`.do-not-track\` in a project or in your home folder also turns it off.`,
    anonymous && `## The summary\n\n${summarySection(anonymous)}`,
    '## Events',
    !anonymous &&
      'An event that shows a name, path, address or secret is dropped before it is stored. Bits measure how much a field can tell: 33 are enough to single out one person in the world, if they differ that much from person to person.',
    ...[...catalog.values()].map((spec) => (spec.counted ? countedSection : eventSection)(spec)),
    anonymous ? '## On an event that you send by hand' : '## On every event',
    contextSection(settings),
    termsLine(settings),
  )}\n`;
}
