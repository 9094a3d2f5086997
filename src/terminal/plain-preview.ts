// Describes what the tool collects as readable text, for `telemetry preview` and for `?` at the consent prompt.

import { allows, type Terms } from '../consent/terms.js';
import { possibleEvents } from '../declaration/catalog.js';
import { type EventSpec, RELEASE_FIRST_RUN } from '../declaration/spec.js';
import type { Settings } from '../engine/settings.js';
import { own } from '../platform/json.js';
import {
  contextRows,
  FIRST_RUN_IN_BRIEF,
  fieldRows,
  forEachRelease,
  NEWCOMER_ROW,
  type Row,
  summaryRows,
} from './descriptions.js';
import type { TextLayout } from './text.js';
import { ON_SCREEN, paragraphs, percent, type Styles } from './text.js';

/** The maximum width of the column of field names. A longer name shifts only its own row. */
const NAME_COLUMN = 26;
/** A repeated description of at least this many characters is replaced by "as in FIELD". Shorter ones are repeated. */
const WORTH_A_REFERENCE = 50;

/** Matches Markdown code spans and bold markers, to strip them for the terminal. Group 2 is the code span's content. */
const MARKUP = /(`+)(.+?)\1(?!`)|\*\*/gs;

function section(heading: string, rows: readonly Row[], styles: Styles, { wrap, table }: TextLayout): string {
  const cells = rows.map(([names, holds]) => [names.join(', '), holds.replace(MARKUP, '$2')] as const);
  return [styles.bold(wrap(heading, '', 2)), table(cells, NAME_COLUMN)].filter(Boolean).join('\n');
}

function headingOf({ name, purpose, source, sample }: EventSpec): string {
  if (source === 'user') return `${name}: ${purpose} (if you ask)`;
  return sample < 1 ? `${name}: ${purpose} (${percent(sample)} are sent)` : `${name}: ${purpose}`;
}

/**
 * Shortens a table of fields by replacing descriptions that were already shown with "as above" or "as in FIELD".
 * Appends the new rows to `earlier`.
 */
function withoutRepeats(rows: readonly Row[], earlier: Row[]): Row[] {
  const fresh: Row[] = [];
  const repeated: string[] = [];
  for (const [names, holds] of rows) {
    const lastOfName = earlier.findLast((row) => String(row[0]) === String(names));
    if (lastOfName?.[1] === holds) {
      repeated.push(...names);
      continue;
    }
    const like = rows.find((row) => row[1].length >= WORTH_A_REFERENCE && holds.includes(row[1]));
    const isAbove = like && fresh.some(([shown]) => shown === like[0]);
    fresh.push([names, isAbove ? holds.replace(like[1], `as in ${like[0]}`) : holds]);
    earlier.push([names, holds]);
  }
  return repeated.length > 0 ? [...fresh, [['also'], `${repeated.join(', ')}, as above`]] : fresh;
}

/**
 * Describes each event that the consent (`terms`) covers, with its purpose and its fields' possible values. Properties
 * common to all events are listed once.
 */
export function plainPreview(
  settings: Settings,
  terms: Terms,
  styles: Styles,
  hasId = terms.rotateDays !== null,
  layout: TextLayout = ON_SCREEN,
): string {
  const earlier: Row[] = [];
  const collected: string[] = [];
  const byHand: string[] = [];
  for (const spec of possibleEvents(settings.catalog, hasId)) {
    const permitted = spec.source === 'user' ? spec.fields : own(terms.events, spec.name)?.fields;
    if (!permitted) continue;
    const rows = fieldRows(spec).filter(([[name = '']]) => Object.hasOwn(permitted, name));
    const text = section(headingOf(spec), withoutRepeats(rows, earlier), styles, layout);
    (spec.source === 'user' ? byHand : collected).push(text);
  }
  if (!terms.summaries) {
    const context = section('With every event:', contextRows(settings, terms), styles, layout);
    return paragraphs([...collected, ...byHand].join('\n'), context);
  }
  const heading = `One summary a ${terms.summaries.every}${forEachRelease(terms)}, which counts the events below:`;
  const summaries = [section(heading, summaryRows(terms.summaries, terms), styles, layout)];
  if (allows(terms, 'release_first_run'))
    summaries.push(section(`${RELEASE_FIRST_RUN}: ${FIRST_RUN_IN_BRIEF}`, [NEWCOMER_ROW], styles, layout));
  const note = 'Only at your own command, one event with the time, version and kind of system:';
  return paragraphs(summaries.join('\n'), collected.join('\n'), [layout.wrap(note), ...byHand].join('\n'));
}
