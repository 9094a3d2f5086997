import crypto from 'node:crypto';
import type { Settings } from '../engine/settings.js';
import { ENV_KINDS } from '../environment/kind.js';
import type { FieldShape } from '../events/field.js';
import type { EventSpec } from '../events/spec.js';
import { bucketsOf, DEFAULT_LIST_MAX, DEFAULT_TEXT_MAX } from '../events/values.js';
import { canonical } from '../terminal/json-layout.js';
import { paragraphs } from '../terminal/text.js';
import { bitsOfEvent, bitsOfField, showBits } from './information.js';

const code = (words: readonly string[]): string => [...new Set(words)].map((word) => `\`${word}\``).join(', ');

function markdownTable(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replace(/\s+/g, ' ')).join(' | ')} |`;
  return [head, head.map(() => '---'), ...rows].map(line).join('\n');
}

function possibleValues(field: FieldShape): string {
  switch (field.kind) {
    case 'oneOf':
      return code([...field.members, 'other']);
    case 'boolean':
      return code(['true', 'false']);
    case 'count':
      return `a range: ${code(bucketsOf(field.edges))}`;
    case 'duration':
      return 'milliseconds, to two significant digits';
    case 'integer':
      return `a whole number from ${field.min} to ${field.max}`;
    case 'version':
      return 'a semantic version, whose pre-release tag can be any word, or `other`';
    case 'errorCode':
      return `one of Node's error codes or classes, or ${code([...(field.codes ?? []), 'other'])}; never a message`;
    case 'listOf':
      return `${field.ordered ? 'a sequence' : 'a set'} of at most ${field.max ?? DEFAULT_LIST_MAX}, each ${possibleValues(field.item)}`;
    case 'hashed':
      return 'a hash under a key that never leaves your machine';
    case 'text':
      return `**free text**, at most ${field.maxLength ?? DEFAULT_TEXT_MAX} characters`;
    case 'context':
      return `set by askfirst, such as \`${field.example}\``;
  }
}

function eventSection(spec: EventSpec): string {
  const rows = Object.entries(spec.fields).map(([name, field]) => [
    code([name]),
    `${field.description ? `${field.description}: ` : ''}${possibleValues(field)}`,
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

function contextSection({ name, rotateDays, route }: Settings): string {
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
    ['env_kind', code(ENV_KINDS)],
    ['env_markers', 'Five booleans: CI, cloud IDE, container, terminal, display'],
  ];
  if (route.kind === 'posthog') {
    rows.push([
      '$ip`, `$geoip_disable`, `$process_person_profile',
      'Constants that tell PostHog to keep no address, location or profile',
    ]);
  }
  if (route.kind === 'otlp' && route.joinTrace) {
    rows.push([
      'traceId`, `spanId`, `flags',
      'From `TRACEPARENT`, when it is set. **They link the event to the other records of that trace**',
    ]);
  }
  return markdownTable(
    ['Property', 'Value'],
    rows.map(([names = '', value = '']) => [`\`${names}\``, value]),
  );
}

/** The public page that says what a host collects. It depends on neither the host's version nor its key. */
export function disclosureOf(settings: Settings): string {
  const { name, prefix, route, catalog, options } = settings;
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
    `${name} sends nothing unless you say yes, and asks again before it adds an event or a field. Events go to ${route.origin ? code([route.origin]) : 'no destination in this build'}. Like any server, the receiver sees the address that connects to it.`,
    options.ci === 'allow' ? 'A stored yes also counts on CI services.' : 'Nothing is sent from CI services.',
    options.policyUrl && `Policy: <${options.policyUrl}>`,
    '## How to look, and how to leave',
    markdownTable(
      ['Command', 'Effect'],
      commands.map(([words, effect = '']) => [code([`${name} telemetry ${words}`]), effect]),
    ),
    `\`${prefix}_TELEMETRY=0\`, \`DO_NOT_TRACK=1\`, or a file \`.do-not-track\` in a project or in your home folder also turns it off.`,
    '## Events',
    'An event that shows a name, path, address or secret is dropped before it is stored. Bits measure how much a field can tell: 33 are enough to single out one person in the world, if they differ that much from person to person.',
    ...[...catalog.values()].map(eventSection),
    '## On every event',
    contextSection(settings),
  )}\n`;
}
