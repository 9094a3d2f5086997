// Counts installs and runs by release.
import type { Received } from '../read/events.js';
import { asText } from '../read/values.js';
import type { Schema } from '../schema.js';
import { Cell, type Outcome, type Sender, type Stratum } from './cell.js';
import { Durations } from './durations.js';
import { SOURCES, type Source } from './installs.js';
import { mayShow, RARE } from './labels.js';
import { OVERRUN, type Room } from './room.js';
import { Samples } from './samples.js';
import { SenderRows } from './sender-rows.js';
import { type Counted, outcomesOf } from './summary.js';
import { copyOf } from './table.js';
import { OF_FAILURES, Profiles } from './traits.js';

const MAX_RELEASES = 5000;
const MAX_COMMANDS = 50_000;
const NO_RELEASES = [RARE, 'other'];
/** Above the number of any release. */
const NUMBERS = MAX_RELEASES * OVERRUN;
/** In the year 2161. A later day would not fit the key of a sighting. */
const LAST_DAY = 70_000;

/** The runs of one command in one release. */
export interface Runs extends Record<Outcome, Cell> {
  readonly number: number;
  readonly durations: Durations;
}

export interface Release {
  readonly number: number;
  readonly version: string;
  readonly senders: Cell;
  readonly commands: Map<string, Runs>;
}

/** True if enough installs reported a release for it to be shown. */
export const isCommon = ({ senders }: Release): boolean => Cell.areCommon([senders]);

/** The run of an event. */
export interface Run {
  readonly outcome: Outcome;
  readonly stratum: Stratum;
  /** How many runs it stands for. */
  readonly weight: number;
  readonly ms: number | undefined;
}

/** A sender that was seen with a release on a day. */
export interface Sighting {
  readonly sender: number;
  readonly source: Source;
  readonly day: number;
  readonly release: number;
}

/** All releases that were seen. */
export class Releases {
  readonly all: Map<string, Release> = new Map();
  readonly samples: Samples = new Samples();
  readonly profiles: Profiles;
  private readonly sightings = new SenderRows(0);
  private readonly minInstalls: number;
  private readonly room: Room;
  private commands = 0;

  constructor(minInstalls: number, room: Room, declared: Schema | undefined) {
    this.minInstalls = minInstalls;
    this.room = room;
    this.profiles = new Profiles(room, declared);
  }

  /** The release with this `app_version`, unless that may not be shown. */
  named(given: unknown): Release | undefined {
    const version = asText(given) ?? RARE;
    const known = this.all.get(version);
    if (known || NO_RELEASES.includes(version) || !mayShow(version, 'label')) return known;
    if (!this.room.admits('release', version, this.all.size, MAX_RELEASES)) return undefined;
    const senders = new Cell(this.minInstalls);
    const release = { number: this.all.size, version: copyOf(version), senders, commands: new Map() };
    this.all.set(release.version, release);
    return release;
  }

  /** The runs of a command in a release, if there is room for them. */
  runsOf({ number, commands }: Release, command: string): Runs | undefined {
    const known = commands.get(command);
    if (known || !this.room.admits('command', `${number} ${command}`, this.commands, MAX_COMMANDS)) return known;
    const cell = (): Cell => new Cell(this.minInstalls);
    const outcomes = { succeeded: cell(), failed: cell(), cancelled: cell() };
    const runs = { number: this.commands++, ...outcomes, durations: new Durations(this.minInstalls) };
    commands.set(command, runs);
    return runs;
  }

  addSender(release: Release, source: Source, day: number | undefined, sender: Sender): void {
    release.senders.witness(sender.crowd, sender.number);
    if (day === undefined || day > LAST_DAY) return;
    const key = (day * SOURCES.length + SOURCES.indexOf(source)) * NUMBERS + release.number;
    if (this.sightings.lastKeyOf(sender.number) !== key) this.sightings.add(sender.number, key);
  }

  /** The sightings of one sender come one after another. */
  forEachSighting(visit: (sighting: Sighting) => void): void {
    this.sightings.forEach((sender, key) => {
      const dayAndSource = Math.floor(key / NUMBERS);
      const source = SOURCES[dayAndSource % SOURCES.length] ?? 'ids';
      visit({ sender, source, day: Math.floor(dayAndSource / SOURCES.length), release: key % NUMBERS });
    });
  }

  addRun(runs: Runs, received: Received, { outcome, stratum, weight, ms }: Run, sender: Sender): void {
    runs[outcome].add(stratum, sender);
    const isTimed = outcome === 'succeeded' && ms !== undefined;
    if (isTimed) runs.durations.add(ms, weight, sender);
    this.samples.add(sender, {
      of: runs.number,
      profile: this.profiles.ofEvent(received),
      reported: 1,
      runs: weight,
      failures: outcome === 'failed' ? weight : 0,
      logMs: isTimed ? Math.log1p(ms) : Number.NaN,
    });
  }

  /** Adds the runs under one key of a summary. */
  addCounted(
    runs: Runs,
    received: Received,
    counted: Counted,
    stratumOf: (count: number) => Stratum,
    sender: Sender,
  ): void {
    const outcomes = outcomesOf(counted);
    for (const [outcome, count] of outcomes) runs[outcome].add(stratumOf(count), sender);
    const all = [...outcomes.values()].reduce((sum, count) => sum + count, 0);
    const failures = outcomes.get('failed') ?? 0;
    const sample = { of: runs.number, logMs: Number.NaN };
    const profile = this.profiles.ofSummary(received, counted);
    this.samples.add(sender, { ...sample, profile, reported: all, runs: all, failures });
    for (const { field, value, count } of counted.values) {
      const part = count > 0 && this.profiles.ofPart(field, value);
      if (!part) continue;
      // Rounding can make a part twice its whole. A summary does not say which of the runs with a flag were cancelled.
      const some = Math.min(count, 2 * all);
      const failed = OF_FAILURES.includes(field) ? Math.min(some, 2 * failures) : (some * failures) / all;
      this.samples.add(sender, { ...sample, profile: part, reported: 0, runs: some, failures: failed });
    }
  }
}
