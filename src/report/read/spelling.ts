// The names in a table's header as they were sent, if a spreadsheet or a database has changed their case or wording.
import { builtInEvents, HEARTBEAT_FIELDS } from '../../declaration/built-in.js';
import { CONTEXT_NAMES, ENV_MARKERS } from '../../declaration/context.js';
import { kindOf } from '../../declaration/kinds/index.js';
import { SUMMARY_CONTEXT } from '../../declaration/options.js';
import type { Schema } from '../schema.js';

const OF_SUMMARIES = [
  ...['period', 'epsilon', 'details', 'install_age', 'first_in_month', 'another_release', 'newcomer'],
  ...['counts', 'total', 'fields'],
];

/** What is left of a name in any case and wording. */
export const essenceOf = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** The ready-made events of a tool that has them all. */
function readyMadeWords(): string[] {
  const [some, failures] = [['other'], { flags: true, stack: { root: '/' } }];
  const options = { commands: some, tasks: some, milestones: some, flagValues: { other: some }, failures };
  return builtInEvents({ name: '', version: '', ...options }).flatMap(({ name, fields }) => [
    name,
    ...Object.entries(fields).flatMap(([field, shape]) => [field, ...(kindOf(shape).labels?.(shape) ?? [])]),
  ]);
}

/** The names that the input may hold. */
export class Spelling {
  /** The declared fields. They may hold dots, so they help to take the name of a column apart. */
  readonly fields: ReadonlySet<string>;
  private readonly words: ReadonlySet<string>;
  private readonly byEssence: ReadonlyMap<string, string>;

  constructor(declared?: Schema) {
    const events = [...(declared?.catalog ?? [])];
    const fields = events.flatMap(([, event]) => Object.entries(event.fields));
    this.fields = new Set(fields.map(([name]) => name));
    const ofAskfirst = [CONTEXT_NAMES, ENV_MARKERS, HEARTBEAT_FIELDS, SUMMARY_CONTEXT, OF_SUMMARIES, readyMadeWords()];
    const ofHost = [events.map(([name]) => name), [...this.fields], fields.flatMap(([, { labels = [] }]) => labels)];
    this.words = new Set([...ofHost, ...ofAskfirst].flat());
    this.byEssence = new Map([...this.words].reverse().map((word) => [essenceOf(word), word]));
  }

  /** The name that is spelled as `given`, if one is known. */
  find(given: string): string | undefined {
    return this.words.has(given) ? given : this.byEssence.get(essenceOf(given));
  }
}
