// Loads received events and summaries into the report's in-memory tables.
import { isSummary, RELEASE_FIRST_RUN } from '../../declaration/spec.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { ensure } from '../../platform/maps.js';
import type { Received } from '../read/events.js';
import { asText, booleanIn, numberIn } from '../read/values.js';
import type { Schema } from '../schema.js';
import { type ContextReader, contextReader, NEWCOMER } from './context.js';
import { Dictionary, type Outcome, type Trait } from './dictionary.js';
import { isName, SENT_BY_HAND } from './labels.js';
import { Numbering } from './numbering.js';
import { type Counted, summaryOf } from './summary.js';
import { Table } from './table.js';
import { valuesOfEvent, valuesOfSummary } from './values.js';

/** Counters for problems with input events. `ignored` counts events that are not in the tool's telemetry schema. */
export type Flaws = Record<'duplicates' | 'undated' | 'withoutId' | 'ignored', number>;

function outcomeOf(event: string, isCancelled: boolean): Outcome | undefined {
  if (event === 'command_failed') return isCancelled ? 'cancelled' : 'failed';
  return event === 'command_executed' ? 'succeeded' : undefined;
}

function areAllCancelled({ values }: Counted): boolean {
  const outcomes = values.filter(({ field, count }) => field === 'outcome' && count > 0);
  return outcomes.length > 0 && outcomes.every(({ value }) => value === 'cancelled');
}

/** All of the report's parsed input, before the `--min-installs` threshold is applied. */
export class Tally {
  /** Counters for the input that was not used. `foreign` counts log records from other programs. */
  readonly input = { foreign: 0, skipped: 0, filtered: 0, unreadFiles: 0, incomplete: false };
  readonly declared: Schema | undefined;
  readonly dictionary: Dictionary;
  readonly table: Table;
  /**
   * The table of `release_first_run` events. It is separate because each such run is also in a summary, and would be
   * counted twice.
   */
  readonly firstRuns: Table;
  /** The number of events and summaries that were added to the report's input. */
  size = 0;
  /** The latest day seen for each kind of data, regardless of the `--min-installs` threshold. */
  readonly lastDays = { ids: -Infinity, week: -Infinity, day: -Infinity, first_run: -Infinity };
  private readonly reader: ContextReader;
  private readonly flaws = { table: new Map<Trait, Flaws>(), firstRuns: new Map<Trait, Flaws>() };
  private readonly uuids = new Numbering();
  private readonly installs = new Numbering();

  constructor(declared?: Schema) {
    this.declared = declared;
    this.dictionary = new Dictionary(declared);
    this.reader = contextReader(this.dictionary);
    this.table = new Table(this.dictionary);
    this.firstRuns = new Table(this.dictionary);
  }

  /** Adds an event or summary. Returns the reason if it is invalid and was skipped. */
  add(received: Received): string | undefined {
    this.dictionary.limit.install = received.id;
    const release = this.reader.releaseOf(received.properties);
    return isSummary(received.event) ? this.addSummary(received, release) : this.addEvent(received, release);
  }

  /** Returns how many events had a given problem, such as a missing date, in the releases that `isWanted` selects. */
  countOf(flaw: keyof Flaws, isWanted: (release: Trait, isFirstRun: boolean) => boolean = () => true): number {
    return Object.values(this.flaws)
      .flatMap((all) => [...all].filter(([release]) => isWanted(release, all === this.flaws.firstRuns)))
      .reduce((sum, [, flaws]) => sum + flaws[flaw], 0);
  }

  private note(flaw: keyof Flaws, event: string, release: Trait): undefined {
    const flaws = event === RELEASE_FIRST_RUN ? this.flaws.firstRuns : this.flaws.table;
    ensure(flaws, release, () => ({ duplicates: 0, undated: 0, withoutId: 0, ignored: 0 }))[flaw]++;
  }

  private isFirstCopy({ event, uuid, id, day }: Received, release: Trait): boolean {
    const known = this.uuids.size;
    if (uuid !== undefined && this.uuids.numberOf(uuid) < known)
      return this.note('duplicates', event, release) ?? false;
    if (day === undefined) this.note('undated', event, release);
    if (!uuid || !id) this.note('withoutId', event, release);
    this.size++;
    return true;
  }

  private addEvent(received: Received, release: Trait): string | undefined {
    const { dictionary } = this;
    const { event, properties, id, day } = received;
    const rate = numberIn(properties.sample_rate ?? 1);
    if (!dictionary.hasEvent(event) && !isName(event)) return 'an impossible name for an event';
    if (!(rate > 0 && rate <= 1)) return 'an impossible sample_rate';
    const spec = this.declared?.catalog.get(event);
    if (this.declared && !spec) return this.note('ignored', event, release);
    const by = COUNTED_BY.get(event);
    const entry = dictionary.entry(
      event,
      by && asText(properties[by]),
      outcomeOf(event, properties.outcome === 'cancelled'),
    );
    if (!entry) return 'too many different names';
    if (!this.isFirstCopy(received, release)) return undefined;

    const isByHand = SENT_BY_HAND.includes(event);
    if (!isByHand) this.lastDays.ids = Math.max(this.lastDays.ids, day ?? -Infinity);
    const stratum = dictionary.strata.sampled(entry.event, rate, spec?.sample);
    const [context, values] = [this.reader.contextOf(properties), valuesOfEvent(dictionary, entry, received)];
    const install = this.installs.numberOf(isByHand ? `\0by hand ${id}` : id);
    this.table.add(
      { install, source: isByHand ? 'by_hand' : 'ids' },
      { day, release, context, entry, stratum, values },
    );
    return undefined;
  }

  private addSummary(received: Received, release: Trait): string | undefined {
    const { dictionary, declared } = this;
    const summary = summaryOf(received, declared);
    if (!summary) return 'an impossible summary';
    if (!this.isFirstCopy(received, release)) return undefined;
    const [{ source, epsilon, details }, { day, properties }] = [summary, received];
    this.lastDays[source] = Math.max(this.lastDays[source], day ?? -Infinity);
    const isFirstRun = source === 'first_run';
    const table = isFirstRun ? this.firstRuns : this.table;
    const install = this.installs.numberOf(`\0summary ${this.size}`);
    const origin = { install, source, isOfAnotherRelease: !isFirstRun && booleanIn(properties.another_release) };
    const { strata } = dictionary;
    const stratum = epsilon ? strata.noisy(release.value, epsilon, source) : strata.rounded(1, details);
    const context = this.reader.contextOf(properties);
    if (isFirstRun) context.push(dictionary.trait(NEWCOMER, `${booleanIn(properties.newcomer) === true}`));
    const common = { day, release, context, stratum };
    // Add a record for the summary itself, because a summary with no counts still shows an active install.
    table.add(origin, { ...common, entry: dictionary.summary, values: [] });
    for (const counted of summary.counts.filter(({ event }) => declared?.catalog.has(event) ?? true)) {
      const outcome = epsilon ? undefined : outcomeOf(counted.event, areAllCancelled(counted));
      const entry = dictionary.entry(counted.event, counted.part, outcome, epsilon !== undefined);
      if (!entry) continue;
      const spec = declared?.catalog.get(counted.event);
      table.add(origin, { ...common, entry, values: valuesOfSummary(dictionary, entry, counted, details, spec) });
    }
    return undefined;
  }
}
