import type { Declared } from '../declared.js';
import { asText, type Received } from '../read/events.js';
import type { Cell, Sender, Stratum } from './cell.js';
import { Installs } from './installs.js';
import { crashSiteOf, isName, readingOf, SENT_BY_HAND, SPLIT_BY } from './labels.js';
import { Mixes } from './mixes.js';
import { Numbering } from './numbering.js';
import { Strata } from './strata.js';
import { numberIn, summaryOf } from './summary.js';
import { type Column, type Entry, type Rules, Table } from './table.js';

/** The column that holds the innermost frame of each stack. No field can have this name. */
export const CRASH_SITE = ' crash site';

const MAX_LIST = 1024;

/** Counts events and summaries as they are read. */
export class Tally {
  readonly input = { events: 0, summaries: 0, duplicates: 0, undated: 0, withoutId: 0, ignored: 0, skipped: 0 };
  readonly mixes: Mixes = new Mixes();
  readonly strata: Strata = new Strata();
  /** Events and plain summaries count runs, and noisy summaries count installs. */
  readonly tables: Record<'runs' | 'installs', Table>;
  readonly installs: Installs;
  readonly declared: Declared | undefined;
  /** The events whose ID had come before. */
  repeats = 0;
  private readonly uuids = new Numbering();
  private readonly senders = new Numbering();
  private readonly byHand = new Numbering();

  constructor(minInstalls: number, declared?: Declared) {
    const rules: Rules = {
      minInstalls,
      readingOf: (event, field) => readingOf(event, field, declared),
      markOf: (event, field = SPLIT_BY.get(event), value) =>
        this.mixes.markOf(field ? `${event}.${field}` : event, value, field !== CRASH_SITE),
    };
    this.tables = { runs: new Table(rules), installs: new Table(rules) };
    this.installs = new Installs(this.mixes, minInstalls);
    this.declared = declared;
  }

  /** Counts one, or gives the reason why not. */
  add(received: Received): string | undefined {
    return received.event === 'usage_summary' ? this.addSummary(received) : this.addEvent(received);
  }

  private isFirstCopy({ uuid, id, day }: Received, kind: 'events' | 'summaries'): boolean {
    const known = this.uuids.size;
    const isFirst = uuid === undefined || this.uuids.numberOf(uuid) === known;
    this.input[isFirst ? kind : 'duplicates']++;
    if (isFirst && day === undefined) this.input.undated++;
    if (isFirst && (!uuid || !id)) this.input.withoutId++;
    return isFirst;
  }

  private addEvent(received: Received): string | undefined {
    const { event, properties, id } = received;
    const table = this.tables.runs;
    const rate = numberIn(properties.sample_rate ?? 1);
    if (!table.events.has(event) && !isName(event)) return 'an impossible name for an event';
    if (!(rate > 0 && rate <= 1)) return 'an impossible sample_rate';
    if (this.declared && !this.declared.catalog.has(event)) return void this.input.ignored++;
    const by = SPLIT_BY.get(event);
    const entry = table.entry(event, by && asText(properties[by]));
    if (!entry) return 'too many different names';
    if (!this.isFirstCopy(received, 'events')) return undefined;

    const isByHand = SENT_BY_HAND.includes(event);
    const number = (isByHand ? this.byHand : this.senders).numberOf(id);
    const sender = { crowd: 'ids', number };
    const stratum = this.strata.addSampled(entry.event, rate, number);
    this.mixes.open(number);
    this.count(entry.total, stratum, sender);
    for (const field in properties) {
      const column = table.column(entry, field);
      if (!column) continue;
      const value = properties[field];
      if (Array.isArray(value)) this.countList(entry, column, value.slice(0, MAX_LIST), stratum, sender);
      else this.count(table.cell(column, value), stratum, sender);
    }
    if (isByHand) return undefined;
    if (number < this.mixes.all.length) this.repeats++;
    this.installs.add('ids', received, sender);
    this.mixes.close(number);
    return undefined;
  }

  private countList(entry: Entry, column: Column, list: unknown[], stratum: Stratum, sender: Sender): void {
    const table = this.tables.runs;
    const cells = list.map((member) => table.cell(column, member));
    for (const [at, cell] of cells.entries()) if (cells.indexOf(cell) === at) this.count(cell, stratum, sender);
    const site = crashSiteOf(list, column.reading);
    const sites = site && table.column(entry, CRASH_SITE, 'stack');
    if (sites) this.count(table.cell(sites, site), stratum, sender);
  }

  private addSummary(received: Received): string | undefined {
    const summary = summaryOf(received.properties, this.declared);
    if (!summary) return 'an impossible summary';
    if (!this.isFirstCopy(received, 'summaries')) return undefined;
    const { period, epsilon, counts } = summary;
    const noisy = epsilon && this.strata.addNoisy(received.properties.app_version, epsilon, period);
    const table = noisy ? this.tables.installs : this.tables.runs;
    const number = this.senders.numberOf(`\0${this.input.summaries}`);
    const sender = { crowd: `${period} ${received.day}`, number };
    const peaks = new Map<string, number>();
    const add = (event: string, cell: Cell | undefined, count: number): void => {
      if (!cell || count === 0) return;
      this.count(cell, noisy || this.strata.roundedTo(count), sender);
      if (!noisy && count > (peaks.get(event) ?? 0)) peaks.set(event, count);
    };
    this.mixes.open(number);
    for (const { event, part, total, values } of counts) {
      const entry = this.declared?.catalog.has(event) === false ? undefined : table.entry(event, part);
      if (!entry) continue;
      add(event, entry.total, total);
      for (const { field, value, count } of values) {
        const column = table.column(entry, field);
        // A summary has no field of an open kind, so no value in it is free text.
        add(event, column && table.cell(column, value, 'label'), count);
      }
    }
    this.strata.addPeaks(peaks);
    this.installs.add(period, received, sender);
    this.mixes.close(number);
    return undefined;
  }

  private count(cell: Cell | undefined, stratum: Stratum, sender: Sender): void {
    cell?.add(stratum, sender);
    if (cell) this.mixes.note(cell.mark);
  }
}
