// Builds the notice that users read before they consent. Consent covers it and the longer text that pressing `?` shows.

import type { Question } from '../consent/question.js';
import type { Terms } from '../consent/terms.js';
import { coversConditions } from '../consent/terms.js';
import type { Allowed } from '../declaration/kinds/kind.js';
import { allowedInWords } from '../declaration/kinds/text.js';
import type { Settings } from '../engine/settings.js';
import { own } from '../platform/json.js';
import { whatIsNeverSent, whatIsSent, whatStandsOut } from './assurances.js';
import { describeChanges } from './changes.js';
import type { TerminalSettings } from './invocation.js';
import { plainPreview } from './plain-preview.js';
import type { Styles } from './text.js';
import { countLines, firstLines, ON_SCREEN, paragraphs, type TextLayout } from './text.js';

/** The height limit of the consent notice. With the typed command, a blank line and the question, it fits 24 lines. */
const MAX_LINES = 21;
const LABEL_WIDTH = '  Stop any time  '.length;

/** The phrase that tells users where to find the events that do not fit in the consent notice. */
type Rest = 'under ?' | 'in the preview';

/** Returns a sentence for each text field that is exempt from some scanner rules, saying what it may contain. */
export function allowedSentences(allowed: Readonly<Record<string, readonly string[]>> = {}): string[] {
  return Object.entries(allowed).map(([name, rules]) => `${name} may hold ${allowedInWords(rules as Allowed)}.`);
}

/** Returns the table rows that say who collects the data and how long it is kept. */
export function collectorRows({ collectedBy, retentionDays }: Settings['options']): [string, string][] {
  const rows: [string, string][] = [];
  if (collectedBy) rows.push(['Collected by', `${collectedBy.name} (${collectedBy.contact})`]);
  if (retentionDays) rows.push(['Kept for', `${retentionDays} days`]);
  return rows;
}

/**
 * Returns helpers that format the paragraphs and rows of the consent notice. On a terminal, each is truncated to a
 * given number of lines.
 */
function partsFor(layout: TextLayout) {
  const cut = (text: string, lines: number): string => (layout === ON_SCREEN ? firstLines(text, lines) : text);
  return {
    text: (text: string, lines: number): string => cut(layout.wrap(text), lines),
    row: (label: string, text: string, lines: number): string =>
      text && cut(layout.wrap(text, `  ${label}`.padEnd(LABEL_WIDTH)), lines),
    /**
     * Returns how many of the consent notice's lines are still free, after the texts `parts` and `gaps` blank lines.
     */
    roomBeside: (parts: string[], gaps: number): number =>
      layout === ON_SCREEN ? MAX_LINES - gaps - parts.reduce((sum, part) => sum + countLines(part), 0) : Infinity,
  };
}

const lines = (...parts: string[]): string => parts.filter(Boolean).join('\n');

/**
 * Joins as many `items` as fit in `room` lines. If some do not fit, the last line comes from `more`, as in "3 more
 * events".
 */
function asManyAsFit(items: readonly string[], room: number, more: (left: number, isFirst: boolean) => string): string {
  if (countLines(lines(...items)) <= room) return lines(...items);
  let count = 0;
  while (countLines(lines(...items.slice(0, count + 1))) < room) count++;
  return lines(...items.slice(0, count), more(items.length - count, count === 0));
}

const receiverOf = ({ destination }: Settings): string => destination.origin.replace(/^https:\/\//, '');

/** Returns the last rows of the consent notice: who collects the data, how long it is kept, and how to opt out. */
function footerOf({ options, destination, invocation }: TerminalSettings, layout: TextLayout): string {
  const { row } = partsFor(layout);
  const { collectedBy, retentionDays } = options;
  const keptFor = retentionDays ? `${retentionDays} days.` : 'No stated time.';
  return lines(
    row('Collected by', collectedBy ? `${collectedBy.name} (${collectedBy.contact})` : '', 1),
    row('Kept for', destination.kind === 'file' ? keptFor : `${keptFor} The server sees your IP address.`, 1),
    row('Stop any time', `${invocation} telemetry off`, 2),
  );
}

/**
 * Returns the consent prompt's "Including" row, which names data that a user might not expect, such as free text. It
 * lists the field names if they fit in three lines.
 */
function standingOut(terms: Pick<Terms, 'events' | 'trace' | 'summaries'>, layout: TextLayout): string {
  const { row } = partsFor(layout);
  const withNames = row('Including', whatStandsOut(terms, true), Infinity);
  return countLines(withNames) <= 3 ? withNames : row('Including', whatStandsOut(terms, false), 4);
}

/**
 * Returns the whole consent notice: what is collected, and who gets it. `lead` starts its first sentence, as in "acme
 * can send usage statistics to".
 */
export function fullNotice(
  settings: TerminalSettings,
  terms: Terms,
  lead: string,
  rest: Rest,
  layout = ON_SCREEN,
): string {
  const { text, row, roomBeside } = partsFor(layout);
  const { intro = '', policyUrl = '' } = settings.options;
  const head = text(`${lead} ${receiverOf(settings)}.`, 2);
  const sent = row('Sent', whatIsSent(settings, terms), 5);
  const never = row('Never', whatIsNeverSent(settings, terms), 2);
  const fixed = [head, sent, standingOut(terms, layout), never, footerOf(settings, layout)];

  // The tool's introduction, its list of events and its privacy policy URL share the consent notice's remaining lines.
  // The introduction has priority.
  const ownEvents = Object.entries(terms.events).filter(([name]) => settings.catalog.get(name)?.source === 'host');
  const reason = text(intro, Math.min(3, roomBeside(fixed, 1) - 1));
  const hasRoomForPolicy = roomBeside([...fixed, reason], 1) > Math.min(ownEvents.length, 1);
  const policy = hasRoomForPolicy ? row('Policy', policyUrl, 1) : '';
  const alsoSent = asManyAsFit(
    ownEvents.map(([name, { purpose }], at) => row(at === 0 ? 'Also sent' : '', `${name}: ${purpose}`, 2)),
    roomBeside([...fixed, reason, policy], 1),
    (left, isFirst) =>
      row(isFirst ? 'Also sent' : '', `${left} more ${left === 1 ? 'event' : 'events'}, listed ${rest}`, 1),
  );
  return paragraphs(lines(head, reason), lines(sent, alsoSent, ...fixed.slice(2), policy));
}

/** Returns the notice for a user who has already consented, which lists only what this version adds or changes. */
export function changesNotice(settings: TerminalSettings, question: Question, layout = ON_SCREEN): string {
  const { text, roomBeside } = partsFor(layout);
  const { rows, sentences, added } = describeChanges(question);
  const keepsConditions = coversConditions(question.agreed, question.offer);
  const verb = keepsConditions ? 'can add to' : 'changes the terms of';
  const afterNo = keepsConditions
    ? 'A no keeps what you already agreed to.'
    : 'After a no, this version sends nothing.';
  const head = text(
    `This version of ${settings.name} ${verb} the usage statistics that you send to ${receiverOf(settings)}:`,
    3,
  );
  const general = text([...sentences, ...agentSentence(settings, added), afterNo].join(' '), 7);
  const footer = lines(
    standingOut({ ...question.offer, events: added, trace: false }, layout),
    footerOf(settings, layout),
  );
  const nameWidth = Math.min(2 * LABEL_WIDTH - 4, Math.max(...rows.map(([name]) => name.length)));
  const changes = asManyAsFit(
    rows.map(([name, change]) => layout.table([[name.padEnd(nameWidth), change]], 2 * LABEL_WIDTH)),
    Math.max(1, roomBeside([head, general, footer], 3)),
    (left) => `  ${left} more new or changed ${left === 1 ? 'event' : 'events'}, listed under ?`,
  );
  return paragraphs(head, changes, general, footer);
}

/**
 * Returns a sentence that discloses the `agent` field if `events` include it, since users would not expect that field.
 */
function agentSentence({ catalog }: Settings, events: Terms['events']): string[] {
  const hasAgent = ['command_executed', 'command_failed'].some(
    (name) => catalog.get(name)?.source === 'measurement' && own(events, name)?.fields.agent,
  );
  return hasAgent ? ['It records which coding agent, if any, ran a command.'] : [];
}

/**
 * Returns the untruncated details that `?` shows at the consent prompt: any changes, every field, and who gets the
 * data.
 */
export function detailsOf(
  settings: TerminalSettings,
  terms: Terms,
  styles: Styles,
  layout: TextLayout,
  question?: Question,
): string {
  const { destination, options, invocation } = settings;
  const changes = question && describeChanges(question);
  return paragraphs(
    layout.wrap(options.intro ?? ''),
    changes?.rows.length ? `What changes:\n${layout.table(changes.rows)}` : '',
    changes && layout.wrap(changes.sentences.join(' ')),
    plainPreview(settings, terms, styles, terms.rotateDays !== null, layout),
    layout.table([
      ['Sent to', destination.origin],
      ...collectorRows(options),
      ...(options.policyUrl ? [['Policy', options.policyUrl] as const] : []),
      ['Exact data', `${invocation} telemetry preview --full`],
      ['Stop any time', `${invocation} telemetry off`],
    ]),
  );
}
