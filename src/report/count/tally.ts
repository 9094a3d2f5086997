import { DURATION_BUCKETS } from '../../declaration/kinds/duration.js';
import { isAmount } from '../../declaration/kinds/kind.js';
import { SUMMARY } from '../../declaration/spec.js';
import { COUNTED_BY } from '../../declaration/summary/layout.js';
import { ensure } from '../../platform/maps.js';
import type { Received } from '../read/events.js';
import { amountIn, asText, numberIn } from '../read/values.js';
import type { Schema } from '../schema.js';
import { Cell, type Noisy, type Sender, type Stratum } from './cell.js';
import { Durations } from './durations.js';
import { Installs, type Source } from './installs.js';
import { crashSiteOf, isName, isWhereOf, RUN_EVENTS, SENT_BY_HAND, treatmentOf } from './labels.js';
import { Mixes } from './mixes.js';
import { Numbering } from './numbering.js';
import { type Release, Releases, type Run, type Runs } from './releases.js';
import { Room } from './room.js';
import { PLAIN_RATE, Strata } from './strata.js';
import { type Counted, outcomesOf, summaryOf } from './summary.js';
import { type Column, type Ending, type Entry, type Rules, Table } from './table.js';
import { typedFor } from './typing.js';
import { Users } from './users.js';

/** The column that holds the innermost frame of each stack. No field can have this name. */
export const CRASH_SITE = ' crash site';

const MAX_LIST = 1024;

/** One event that is being counted: its stratum, how many it stands for, and who sent it. */
interface Counting {
  readonly stratum: Stratum;
  readonly weight: number;
  readonly sender: Sender;
}

const isFlags = ({ event, field }: Column): boolean => field === 'flags' && event === 'command_executed';

/** Counts events and summaries as they are read. */
export class Tally {
  readonly input = {
    events: 0,
    summaries: 0,
    duplicates: 0,
    undated: 0,
    withoutId: 0,
    ignored: 0,
    skipped: 0,
    filtered: 0,
    unreadFiles: 0,
    incomplete: false,
  };
  readonly mixes: Mixes = new Mixes();
  readonly room: Room = new Room();
  readonly strata: Strata = new Strata(this.room);
  readonly users = {
    commands: new Users('command', this.mixes, this.room),
    flags: new Users('flag', this.mixes, this.room),
  };
  /** Events and plain summaries count runs, and noisy summaries count installs. */
  readonly tables: Record<'runs' | 'installs', Table>;
  readonly installs: Installs;
  readonly releases: Releases;
  readonly declared: Schema | undefined;
  /** The events whose ID had come before. */
  repeats = 0;
  private readonly minInstalls: number;
  private readonly uuids = new Numbering();
  private readonly senders = new Numbering();
  private readonly byHand = new Numbering();

  constructor(minInstalls: number, declared?: Schema) {
    const rules: Rules = {
      minInstalls,
      room: this.room,
      treatmentOf: (event, field) => treatmentOf(event, field, declared),
      markOf: (event, field = COUNTED_BY.get(event), value) =>
        this.mixes.markOf(field ? `${event}.${field}` : event, value, field !== CRASH_SITE),
    };
    this.tables = { runs: new Table(rules), installs: new Table(rules) };
    this.installs = new Installs(this.mixes, minInstalls, this.room);
    this.releases = new Releases(minInstalls, this.room, declared);
    this.declared = declared;
    this.minInstalls = minInstalls;
  }

  /** Counts one, or gives the reason why not. */
  add(received: Received): string | undefined {
    this.room.sender = received.id;
    return received.event === SUMMARY ? this.addSummary(received) : this.addEvent(received);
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
    const spec = this.declared?.catalog.get(event);
    if (this.declared && !spec) return void this.input.ignored++;
    const by = COUNTED_BY.get(event);
    const release = this.releases.named(properties.app_version);
    const outcome = properties.outcome === 'cancelled' ? 'cancelled' : 'failed';
    const ending: Ending | undefined = event === 'command_failed' ? { outcome, release: release?.version } : undefined;
    const entry = table.entry(event, by && asText(properties[by]), ending);
    if (!entry) return 'too many different names';
    if (!this.isFirstCopy(received, 'events')) return undefined;

    const isByHand = SENT_BY_HAND.includes(event);
    const number = (isByHand ? this.byHand : this.senders).numberOf(id);
    const sender = { crowd: 'ids', number };
    const stratum = this.strata.addSampled(entry.event, rate, number);
    // Medians and regressions need a weight at once, before it is known which low rates can be believed.
    const weight = 1 / (rate === spec?.sample ? rate : Math.max(rate, PLAIN_RATE));
    this.mixes.open(number);
    this.count(entry.total, stratum, sender);
    this.countFields(entry, received, { stratum, weight, sender });
    if (isByHand) return undefined;
    const runs = this.countCommand(entry, release, sender);
    if (runs) {
      const ms = amountIn(properties.duration_ms);
      const run: Run = { outcome: ending?.outcome ?? 'succeeded', stratum, weight, ms: isAmount(ms) ? ms : undefined };
      this.releases.addRun(runs, received, run, sender);
    }
    if (number < this.mixes.all.length) this.repeats++;
    this.countSender('ids', received, release, sender);
    return undefined;
  }

  private countFields(entry: Entry, { properties, isUntyped }: Received, counting: Counting): void {
    const table = this.tables.runs;
    for (const field in properties) {
      const column = table.column(entry, field);
      if (!column) continue;
      const value = typedFor(column, properties[field], isUntyped);
      if (Array.isArray(value)) this.countList(entry, column, value.slice(0, MAX_LIST), counting);
      else this.count(table.cell(column, value), counting.stratum, counting.sender);
      if (column.buckets === DURATION_BUCKETS && isAmount(value)) {
        column.durations ??= new Durations(this.minInstalls);
        column.durations.add(value, counting.weight, counting.sender);
      }
    }
  }

  private countList(entry: Entry, column: Column, list: unknown[], { stratum, sender }: Counting): void {
    const table = this.tables.runs;
    const cells = list.map((member) => table.cell(column, member));
    for (const [at, cell] of cells.entries()) if (cells.indexOf(cell) === at) this.count(cell, stratum, sender);
    if (isFlags(column)) for (const flag of list) this.users.flags.add(asText(flag) ?? '', sender);
    column.lists ??= new Cell(this.minInstalls);
    column.lists.witness(sender.crowd, sender.number);
    this.countCrashSite(entry, crashSiteOf(list, column.treatment), stratum, sender);
  }

  private countCrashSite(entry: Entry, site: string | undefined, stratum: Stratum, sender: Sender): void {
    const sites = site && this.tables.runs.column(entry, CRASH_SITE, 'stack');
    if (sites) this.count(this.tables.runs.cell(sites, site), stratum, sender);
  }

  private addSummary(received: Received): string | undefined {
    const summary = summaryOf(received.properties, this.declared);
    if (!summary) return 'an impossible summary';
    if (!this.isFirstCopy(received, 'summaries')) return undefined;
    const { period, epsilon } = summary;
    const counts = summary.counts.filter(({ event }) => this.declared?.catalog.has(event) ?? true);
    const release = this.releases.named(received.properties.app_version);
    const sender = { crowd: `${period} ${received.day}`, number: this.senders.numberOf(`\0${this.input.summaries}`) };
    this.mixes.open(sender.number);
    if (epsilon) this.countBits(counts, this.strata.addNoisy(received.properties.app_version, epsilon, period), sender);
    else this.countRounded(received, counts, release, sender);
    this.countSender(period, received, release, sender);
    return undefined;
  }

  private countBits(counts: readonly Counted[], noisy: Noisy, sender: Sender): void {
    const table = this.tables.installs;
    const subjects = new Set<string>();
    const presenceOf = (subject: string) => ensure(noisy.presence, subject, () => ({ summaries: 0, cells: 0 }));
    for (const counted of counts) {
      const entry = table.entry(counted.event, counted.part);
      for (const { cell } of entry ? table.cellsIn(entry, counted) : []) {
        for (const subject of new Set([counted.event, cell.subject])) {
          if (!cell.reports.has(noisy)) presenceOf(subject).cells++;
          subjects.add(subject);
        }
        this.count(cell, noisy, sender);
      }
    }
    for (const subject of subjects) presenceOf(subject).summaries++;
  }

  private countRounded(
    received: Received,
    counts: readonly Counted[],
    release: Release | undefined,
    sender: Sender,
  ): void {
    const table = this.tables.runs;
    const stratumOf = (count: number): Stratum => this.strata.roundedTo(count);
    const peaks = new Map<string, number>();
    for (const counted of counts) {
      const { event, part } = counted;
      const outcomes = outcomesOf(counted);
      const outcome = outcomes.has('failed') ? 'failed' : 'cancelled';
      const entry = table.entry(
        event,
        part,
        event === 'command_failed' ? { outcome, release: release?.version } : undefined,
      );
      if (!entry) continue;
      for (const { cell, count, column, value } of table.cellsIn(entry, counted)) {
        this.count(cell, stratumOf(count), sender);
        peaks.set(event, Math.max(count, peaks.get(event) ?? 0));
        if (column && isFlags(column)) this.users.flags.add(value, sender);
        if (column && isWhereOf(event, column.field)) this.countCrashSite(entry, value, stratumOf(count), sender);
      }
      const runs = outcomes.size > 0 && this.countCommand(entry, release, sender);
      if (runs) this.releases.addCounted(runs, received, counted, stratumOf, sender);
    }
    this.strata.addPeaks(peaks);
  }

  /** If the entry is that of a command, counts its user, and gives its runs in the release. */
  private countCommand({ event, part }: Entry, release: Release | undefined, sender: Sender): Runs | undefined {
    if (part === undefined || !RUN_EVENTS.includes(event)) return undefined;
    this.users.commands.add(part, sender);
    return release && this.releases.runsOf(release, part);
  }

  /** Counts the install behind a report, and ends that report. */
  private countSender(source: Source, received: Received, release: Release | undefined, sender: Sender): void {
    this.installs.add(source, received, sender);
    if (release) this.releases.addSender(release, source, received.day, sender);
    this.mixes.close(sender.number);
  }

  private count(cell: Cell | undefined, stratum: Stratum, sender: Sender): void {
    cell?.add(stratum, sender);
    if (cell) this.mixes.note(cell.mark);
  }
}
