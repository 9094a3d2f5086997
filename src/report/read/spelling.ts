// Restores the original names in a table's header after a spreadsheet or database has changed their case or separators.
import { builtInEvents, HEARTBEAT_FIELDS } from '../../declaration/built-in.js';
import { CONTEXT_NAMES, ENV_MARKERS } from '../../declaration/context.js';
import { kindOf } from '../../declaration/kinds/index.js';
import { SUMMARY_CONTEXT } from '../../declaration/options.js';
import type { Schema } from '../schema.js';

const OF_SUMMARIES = [
  ...['period', 'epsilon', 'details', 'install_age', 'first_in_month', 'another_release', 'newcomer'],
  ...['counts', 'total', 'fields'],
];

/** Normalizes a name for matching: lower case, with no spaces, underscores or dashes. */
export const normalizedName = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** Returns the names of all built-in events, their fields and their values. */
function readyMadeWords(): string[] {
  const [some, failures] = [['other'], { flags: true, stack: { root: '/' } }];
  const options = { commands: some, tasks: some, milestones: some, flagValues: { other: some }, failures };
  return builtInEvents({ name: '', version: '', ...options }).flatMap(({ name, fields }) => [
    name,
    ...Object.entries(fields).flatMap(([field, shape]) => [field, ...(kindOf(shape).labels?.(shape) ?? [])]),
  ]);
}

/** Looks up the original spelling of built-in and declared names. */
export class Spelling {
  /** The declared field names. They may contain dots, so they are needed to split a column name correctly. */
  readonly fields: ReadonlySet<string>;
  private readonly words: ReadonlySet<string>;
  private readonly byNormalizedName: ReadonlyMap<string, string>;

  constructor(declared?: Schema) {
    const events = [...(declared?.catalog ?? [])];
    const fields = events.flatMap(([, event]) => Object.entries(event.fields));
    this.fields = new Set(fields.map(([name]) => name));
    const ofAskfirst = [CONTEXT_NAMES, ENV_MARKERS, HEARTBEAT_FIELDS, SUMMARY_CONTEXT, OF_SUMMARIES, readyMadeWords()];
    const ofHost = [events.map(([name]) => name), [...this.fields], fields.flatMap(([, { labels = [] }]) => labels)];
    this.words = new Set([...ofHost, ...ofAskfirst].flat());
    this.byNormalizedName = new Map([...this.words].reverse().map((word) => [normalizedName(word), word]));
  }

  /** Returns the known name that matches `given`, ignoring case and separators. */
  find(given: string): string | undefined {
    return this.words.has(given) ? given : this.byNormalizedName.get(normalizedName(given));
  }
}
