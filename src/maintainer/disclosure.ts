import crypto from 'node:crypto';
import { termsOf } from '../consent/declared-terms.js';
import { allows, type Links, type Summaries } from '../consent/terms.js';
import { possibleEvents } from '../declaration/catalog.js';
import { withoutLocalOptions } from '../declaration/kinds/index.js';
import { asCode } from '../declaration/kinds/kind.js';
import { type EventSpec, RELEASE_FIRST_RUN, SUMMARY } from '../declaration/spec.js';
import type { Settings } from '../engine/settings.js';
import { escapeControls } from '../platform/json.js';
import {
  contextRows,
  fieldRows,
  forEachRelease,
  NEWCOMER_ROW,
  type Row,
  summaryRows,
} from '../terminal/descriptions.js';
import { canonical } from '../terminal/json-layout.js';
import { paragraphs, percent } from '../terminal/text.js';
import { bitsByField, bitsOfEvent, showBits } from './bits.js';
import { asLink, asMarkdown } from './markdown.js';
import { termsLine } from './review.js';

function markdownTable(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replace(/\s+/g, ' ')).join(' | ')} |`;
  return [head, head.map(() => '---'), ...rows].map(line).join('\n');
}

const asTableRow = ([names, holds]: Row): string[] => [asCode(names), holds];

const BITS =
  `Bits are a ceiling on how much a field can tell: each bit doubles the number of values that it could hold. They
count every possible value, however unlikely, so a list of error codes has many. They do not say how well it tells you
from other users.`.replaceAll('\n', ' ');

function capacityOf(spec: EventSpec): string {
  const bits = bitsOfEvent(spec);
  if (bits === Infinity) return 'What its fields can carry is **unbounded**.';
  return Object.keys(spec.fields).length > 0
    ? `Its fields can carry at most ${showBits(bits)} bits.`
    : 'It has no fields.';
}

const purposeOf = ({ purpose }: EventSpec, next: string): string =>
  asMarkdown(`${purpose.trimEnd().replace(/\.$/, '')}. ${next}`);

function eventSection(spec: EventSpec): string {
  const fieldBits = bitsByField(spec).map(([, bits]) => showBits(bits));
  const rows = fieldRows(spec, asMarkdown).map((row, at) => [...asTableRow(row), fieldBits[at] ?? '']);
  const share = spec.sample === 1 ? 'Every one is sent.' : `Sampled: ${percent(spec.sample)} are sent.`;
  return paragraphs(
    `### \`${spec.name}\``,
    `${purposeOf(spec, spec.source === 'user' ? 'Sent only when you ask for it.' : share)} ${capacityOf(spec)}`,
    rows.length > 0 && markdownTable(['Field', 'Values', 'Bits'], rows),
  );
}

function countedSection(spec: EventSpec): string {
  const rows = fieldRows(spec, asMarkdown).map(asTableRow);
  return paragraphs(
    `### \`${spec.name}\``,
    purposeOf(spec, 'Counted.'),
    rows.length > 0 && markdownTable(['Field', 'Each value that is counted'], rows),
  );
}

function summarySection(summaries: Summaries, links: Links): string {
  return paragraphs(
    '## The summary',
    `No ID and no single event is sent. Events are counted on your machine, each field by itself, and after each ${summaries.every} with any use one \`${SUMMARY}\` leaves${forEachRelease(links)}:`,
    markdownTable(['Property', 'Value'], summaryRows(summaries, links).map(asTableRow)),
    summaries.epsilon === null && DETAILS,
  );
}

const DETAILS =
  'Each summary has only a random quarter of the values that were counted, drawn anew each time. That makes it harder to link your summaries by your habits. Each value that it has is counted four times. Totals, and how runs failed, are always there.';

const FIRST_RUN = paragraphs(
  "## A release's first run",
  `When your first run of a release ends, one \`${RELEASE_FIRST_RUN}\` leaves at once. It is a summary of that run alone, dated to its day. At most one leaves in a day, and none from a container that ends with the tool. In place of \`period\`, \`install_age\` and \`first_in_month\` it has:`,
  markdownTable(['Property', 'Value'], [asTableRow(NEWCOMER_ROW)]),
);

/**
 * Returns a short hash of the declared events. Leaves out the root folder of `stack` fields, which differs between
 * machines.
 */
function fingerprintOf({ catalog }: Settings): string {
  const declared = [...catalog.values()].map(({ name, source, purpose, sample, by, fields }) => {
    const shapes = Object.entries(fields).map(([field, shape]) => [field, withoutLocalOptions(shape)]);
    return { name, source, purpose, sample, by, fields: Object.fromEntries(shapes) };
  });
  return crypto.createHash('sha256').update(canonical(declared)).digest('hex').slice(0, 16);
}

/**
 * Renders the public Markdown page that tells users what a tool collects. The page does not depend on the tool's
 * version or API key.
 */
export function disclosureOf(settings: Settings): string {
  const { name, prefix, destination, catalog, options } = settings;
  const { anonymous, collectedBy, retentionDays } = options;
  const terms = termsOf(settings);
  const hasId = terms.rotateDays !== null;
  const commands = [
    ['status', 'Shows whether it is on, and why'],
    ['preview', 'Says what is collected, and with `--full` shows the exact data'],
    ['history', 'Shows what was sent'],
    ['off', 'Stops it at once, and deletes all that is stored on your machine'],
    ...(hasId ? [['purge --request-deletion', 'Asks for what was sent under your ID to be erased']] : []),
  ];
  const page = paragraphs(
    `# Usage statistics in ${asMarkdown(name)}`,
    `<!-- Written by \`askfirst docs\` from the declaration ${fingerprintOf(settings)}. Do not edit. -->`,
    `${asMarkdown(name)} sends nothing unless you say yes, and asks again before it adds an event or a field. Events go to ${destination.origin ? asCode([destination.origin]) : 'no destination in this build'}. Like any server, the receiver sees the address that connects to it.`,
    options.ci === 'allow' ? 'A stored yes also counts on CI services.' : 'Nothing is sent from CI services.',
    collectedBy && asMarkdown(`Collected by ${collectedBy.name} (${collectedBy.contact}).`),
    retentionDays !== undefined && `Kept for ${retentionDays} days.`,
    options.policyUrl && `Policy: ${asLink(options.policyUrl)}`,
    '## How to look, and how to leave',
    markdownTable(
      ['Command', 'Effect'],
      commands.map(([words, effect = '']) => [asCode([`${options.invocation ?? name} telemetry ${words}`]), effect]),
    ),
    `\`${prefix}_TELEMETRY=0\`, \`DO_NOT_TRACK=1\`, or a file \`.do-not-track\` in a project or in your home folder also turns it off.`,
    terms.summaries && summarySection(terms.summaries, terms),
    allows(terms, 'release_first_run') && FIRST_RUN,
    '## Events',
    !anonymous && 'Data in which a scan finds your login, a path, an address or a secret is neither stored nor sent.',
    !anonymous && BITS,
    ...possibleEvents(catalog, hasId).map((spec) => (spec.counted ? countedSection : eventSection)(spec)),
    anonymous ? '## On an event that you send by hand' : '## On every event',
    markdownTable(['Property', 'Value'], contextRows(settings, terms).map(asTableRow)),
    termsLine(settings),
  );
  // Escape the page as `print` would, so that `askfirst docs --check` compares the saved file with identical text.
  return `${escapeControls(page.toWellFormed())}\n`;
}
