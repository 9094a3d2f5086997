// Counts installs and runs by release.
import { asText } from '../read/values.js';
import { Cell, type Outcome, type Sender, type Stratum } from './cell.js';
import { Durations } from './durations.js';
import { SOURCES, type Source } from './installs.js';
import { mayShow, RARE } from './labels.js';
import { Numbering } from './numbering.js';
import { Rows } from './rows.js';
import { copyOf } from './table.js';
import { Headcount } from './users.js';

/** Bounds on memory, for input that is made of ever new versions and commands. */
const MAX_RELEASES = 5000;
const MAX_COMMANDS = 50_000;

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

/** All releases that were seen. */
export class Releases {
  readonly all: Map<string, Release> = new Map();
  /** Who was seen with which release on which day. `source` is a place in `SOURCES`. */
  readonly sightings = new Rows(['sender', 'source', 'day', 'release']);
  /** A row for each sender of each of the `Runs`, with its number as `of`. Runs of one install are not independent. */
  readonly samples = new Rows(['of', 'reported', 'runs', 'failures', 'timed', 'logMs']);
  private readonly sampleNumbers = new Numbering();
  private readonly lastSighting: number[] = [];
  private readonly minInstalls: number;
  private commands = 0;

  constructor(minInstalls: number) {
    this.minInstalls = minInstalls;
  }

  /** The release with this `app_version`, unless that may not be shown. */
  named(given: unknown): Release | undefined {
    const version = asText(given) ?? RARE;
    const known = this.all.get(version);
    if (known || version === RARE || this.all.size >= MAX_RELEASES || !mayShow(version, 'label')) return known;
    const senders = new Cell(this.minInstalls);
    const release = { number: this.all.size, version: copyOf(version), senders, commands: new Map() };
    this.all.set(release.version, release);
    return release;
  }

  addSender(release: Release, source: Source, day: number | undefined, sender: Sender): void {
    release.senders.witness(sender.crowd, sender.number);
    const sighting = (day ?? 0) * MAX_RELEASES + release.number;
    if (day === undefined || this.lastSighting[sender.number] === sighting) return;
    this.lastSighting[sender.number] = sighting;
    const row = { sender: sender.number, source: SOURCES.indexOf(source), day, release: release.number };
    this.sightings.add(this.sightings.length, row);
  }

  addRun(release: Release, { command, outcome, stratum, count, weight, ms }: Run, sender: Sender): void {
    const runs = release.commands.get(command) ?? this.newRuns(release, command);
    if (!runs) return;
    runs[outcome].add(stratum, sender);
    const isTimed = outcome === 'succeeded' && ms !== undefined;
    if (isTimed) runs.durations.add(ms, weight, sender);
    const row = this.sampleNumbers.numberOf(`${runs.number} ${sender.number}`);
    const isNew = row === this.samples.length;
    if (isNew) runs.heads.add(sender);
    this.samples.add(row, {
      of: isNew ? runs.number : 0,
      reported: count,
      runs: count * weight,
      failures: outcome === 'failed' ? count * weight : 0,
      timed: isTimed ? 1 : 0,
      logMs: isTimed ? Math.log1p(ms) : 0,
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
