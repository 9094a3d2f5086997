import { ensure } from '../../platform/maps.js';
import { RUN_EVENTS } from '../count/labels.js';
import type { Weights } from '../count/strata.js';
import type { Entry } from '../count/table.js';
import type { Tally } from '../count/tally.js';
import { type Active, activeOf, type Context, contextOf } from './activity.js';
import { type Anonymity, anonymityOf } from './anonymity.js';
import { type CommandOverall, commandsOf, flagsOf, type Use } from './commands.js';
import { type Estimator, runsEstimator } from './estimate.js';
import { type EventCounts, entriesOf, eventCountsOf } from './events.js';
import { recordOf } from './fold.js';
import { leftOutOf } from './left-out.js';
import { installsEstimator } from './noise.js';
import { type ReleaseReport, releasesOf } from './releases.js';
import { unusedOf } from './unused.js';

/** An event's figures. Where it was counted in both units, these are its runs. */
export interface EventFigures extends EventCounts {
  readonly purpose?: string;
  /** Its figures from noisy summaries, if it has runs as well. */
  readonly installs?: EventCounts;
}

/** All that the page is made from. But for `forPage`, it is what `--json` prints. */
export interface Report extends ReleaseReport {
  /** Missing without a declaration. */
  readonly unused?: readonly string[];
  readonly events: Record<string, EventFigures>;
  readonly anonymity: Anonymity;
  readonly commands: Record<string, CommandOverall>;
  readonly flags: Record<string, Use>;
  readonly active: Active;
  readonly context: Context;
  /** `eventsShown` lacks those that are in no figure. */
  readonly input: Tally['input'] & {
    readonly eventsShown: number;
    readonly doubted: number;
    readonly idsRepeat: boolean;
    /** There was no room for some names or values. */
    readonly limited: boolean;
  };
  readonly minInstalls: number;
}

/** If a smaller share of events repeats an ID, the IDs may be throwaway ones. */
const FEW_REPEATS = 0.05;

function eventsIn(entries: readonly Entry[]): number {
  const reports = entries.flatMap(({ total }) => [...total.reports]);
  return reports.reduce((sum, [{ kind }, { times }]) => sum + (kind === 'sampled' ? times : 0), 0);
}

/** Turns the counts into figures that can be published. */
export function reportOf(tally: Tally, minInstalls: number): Report {
  const { declared, strata, tables, installs, users } = tally;
  const specOf = (name: string) => declared?.catalog.get(name);
  const weights = new Map<string, Weights>();
  const weightsOf = (name: string) => ensure(weights, name, () => strata.weightsOf(name, specOf(name)?.sample));
  const ofRuns = (name: string): Estimator => runsEstimator(weightsOf(name));
  const ofNoise = installsEstimator([...strata.noisy.values()]);
  const [noisy, plain] = [entriesOf(tables.installs, declared), entriesOf(tables.runs, declared)];
  const runs = RUN_EVENTS.flatMap((name) => plain.get(name) ?? []);
  const leftOut = leftOutOf(runs, declared !== undefined);
  const allEntries = (name: string): Entry[] => [...(plain.get(name) ?? []), ...(noisy.get(name) ?? [])];
  const estimate = { executed: ofRuns('command_executed'), failed: ofRuns('command_failed') };
  const releases = releasesOf(tally.releases, estimate, minInstalls);
  const failing = new Set(releases.regressions.filter(({ kind }) => kind === 'failures').map(({ command }) => command));
  const seen = { entriesOf: allEntries, ofNoise, senders: tally.mixes.all.length, failing };
  const unused = declared && unusedOf(declared, seen, minInstalls);

  const events = new Map<string, EventFigures>();
  for (const [name, entries] of noisy) events.set(name, eventCountsOf(entries, 'installs', ofNoise, specOf(name)));
  for (const [name, entries] of plain) {
    const kept = entries.filter((entry) => !leftOut.has(entry));
    if (kept.length === 0) continue;
    events.set(name, { ...eventCountsOf(kept, 'runs', ofRuns(name), specOf(name)), installs: events.get(name) });
  }
  for (const name of unused ?? []) events.delete(name);
  const hidden = [...plain.keys(), ...noisy.keys()].filter((name) => !events.has(name));

  const executed = events.get('command_executed');
  const doubted = [...plain.keys()].reduce((sum, name) => sum + weightsOf(name).doubted, 0);
  const inNoFigure = new Set([...leftOut, ...hidden.flatMap((name) => plain.get(name) ?? [])]);
  const eventsShown = tally.input.events - eventsIn([...inNoFigure]);
  return {
    ...releases,
    unused,
    events: recordOf([...events].map(([name, figures]) => [name, { purpose: specOf(name)?.purpose, ...figures }])),
    anonymity: anonymityOf(tally.mixes, (field) => !hidden.some((name) => `${field}.`.startsWith(`${name}.`))),
    commands: commandsOf(runs, leftOut, estimate, users.commands),
    flags: flagsOf(executed?.unit === 'runs' ? executed.fields.flags : undefined, users.flags),
    active: activeOf(installs, minInstalls),
    context: contextOf(installs),
    input: {
      ...tally.input,
      eventsShown,
      doubted,
      idsRepeat: tally.repeats > tally.input.events * FEW_REPEATS,
      limited: tally.room.wasShort,
    },
    minInstalls,
  };
}
