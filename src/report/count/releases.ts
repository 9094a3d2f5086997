// Counts installs and runs by release.
import { asText } from '../read/values.js';
import { Cell, type Outcome, type Sender, type Stratum } from './cell.js';
import { Durations } from './durations.js';
import { SOURCES, type Source } from './installs.js';
import { mayShow, RARE } from './labels.js';
import { SenderRows } from './sender-rows.js';
import { copyOf } from './table.js';
import { Headcount } from './users.js';

/** Bounds on memory, for input that is made of ever new versions and commands. */
const MAX_RELEASES = 5000;
const MAX_COMMANDS = 50_000;
const NO_RELEASES = [RARE, 'other'];
/** In the year 2243. A later day would not fit the key of a sighting. */
const LAST_DAY = 100_000;

/** The runs of one command in one release. */
export interface Runs extends Record<Outcome, Cell> {
  readonly number: number;
  readonly durations: Durations;
  readonly heads: Headcount;
}

export interface Release {
  readonly number: number;
  readonly version: string;
  readonly senders: Cell;
  readonly commands: Map<string, Runs>;
}

/** A run from an event, or several with one outcome from a summary. */
export interface Run {
  readonly command: string;
  readonly outcome: Outcome;
  readonly stratum: Stratum;
  /** How many runs were reported, and how many each stands for. */
  readonly count: number;
  readonly weight: number;
  readonly ms?: number;
}

/** A sender that was seen with a release on a day. */
export interface Sighting {
  readonly sender: number;
  readonly source: Source;
  readonly day: number;
  readonly release: number;
}

/** One sender's part in the `Runs` with the number `of`. */
export interface Sample {
  readonly of: number;
  /** The runs that it reported, and those that they stand for. */
  readonly reported: number;
  readonly runs: number;
  readonly failures: number;
  /** The successes with a duration, and the sum of their logarithms. */
  readonly timed: number;
  readonly logMs: number;
}

/** All releases that were seen. */
export class Releases {
  readonly all: Map<string, Release> = new Map();
  private readonly sightings = new SenderRows(0);
  private readonly samples = new SenderRows(5);
  private readonly minInstalls: number;
  private commands = 0;

  constructor(minInstalls: number) {
    this.minInstalls = minInstalls;
  }

  /** The release with this `app_version`, unless that may not be shown. */
  named(given: unknown): Release | undefined {
    const version = asText(given) ?? RARE;
    const known = this.all.get(version);
    if (known || NO_RELEASES.includes(version) || this.all.size >= MAX_RELEASES || !mayShow(version, 'label'))
      return known;
    const senders = new Cell(this.minInstalls);
    const release = { number: this.all.size, version: copyOf(version), senders, commands: new Map() };
    this.all.set(release.version, release);
    return release;
  }

  addSender(release: Release, source: Source, day: number | undefined, sender: Sender): void {
    release.senders.witness(sender.crowd, sender.number);
    if (day === undefined || day > LAST_DAY) return;
    this.sightings.add(sender.number, (day * SOURCES.length + SOURCES.indexOf(source)) * MAX_RELEASES + release.number);
  }

  /** The sightings of one sender come one after another. */
  forEachSighting(visit: (sighting: Sighting) => void): void {
    this.sightings.forEach((sender, key) => {
      const dayAndSource = Math.floor(key / MAX_RELEASES);
      const source = SOURCES[dayAndSource % SOURCES.length] ?? 'ids';
      visit({ sender, source, day: Math.floor(dayAndSource / SOURCES.length), release: key % MAX_RELEASES });
    });
  }

  addRun(release: Release, { command, outcome, stratum, count, weight, ms }: Run, sender: Sender): void {
    const runs = release.commands.get(command) ?? this.newRuns(release, command);
    if (!runs) return;
    runs[outcome].add(stratum, sender);
    const isTimed = outcome === 'succeeded' && ms !== undefined;
    if (isTimed) runs.durations.add(ms, weight, sender);
    const failures = outcome === 'failed' ? count * weight : 0;
    const sums = [count, count * weight, failures, isTimed ? 1 : 0, isTimed ? Math.log1p(ms) : 0];
    if (this.samples.add(sender.number, runs.number, sums)) runs.heads.add(sender);
  }

  forEachSample(visit: (sample: Sample) => void): void {
    this.samples.forEach((_, of, [reported = 0, runs = 0, failures = 0, timed = 0, logMs = 0]) => {
      visit({ of, reported, runs, failures, timed, logMs });
    });
  }

  private newRuns({ commands }: Release, command: string): Runs | undefined {
    if (this.commands >= MAX_COMMANDS) return undefined;
    const cell = (): Cell => new Cell(this.minInstalls);
    const outcomes = { succeeded: cell(), failed: cell(), cancelled: cell() };
    const durations = new Durations(this.minInstalls);
    const runs = { number: this.commands++, ...outcomes, durations, heads: new Headcount() };
    commands.set(command, runs);
    return runs;
  }
}
