import { ensure } from '../../platform/maps.js';
import type { Column, Entry, Trait } from '../count/dictionary.js';
import { hide, type Rows } from '../count/hiding.js';
import { Installs } from '../count/installs.js';
import { RARE } from '../count/labels.js';
import type { Flaws, Tally } from '../count/tally.js';
import { type Active, activeOf, type Context, contextOf } from './activity.js';
import { type Anonymity, Audit } from './anonymity.js';
import { calendarOf, type Dates, type Silence } from './calendar.js';
import { cannotTellOf, type Unanswered } from './cannot-tell.js';
import {
  byCommand,
  type CommandOverall,
  commandOf,
  errorCodesOf,
  type Flag,
  flagsOf,
  type RunEstimators,
} from './commands.js';
import { type Current, currentOf, periodsOf } from './current.js';
import { runsEstimator } from './estimate.js';
import { type EventCounts, eventCountsOf, type Values } from './events.js';
import { type FirstRunFigures, firstRunFiguresOf, firstRunsIn } from './first-runs.js';
import { isText, recordOf } from './fold.js';
import { installsEstimator } from './noise.js';
import { type ReleaseReport, releasesOf } from './releases.js';
import { addRuns, type RunsByRelease } from './runs.js';
import type { FieldFacts } from './shares.js';
import { Totals } from './totals.js';
import { UNUSED_BELOW, type Unseen, unseenOf } from './unused.js';
import { Usage } from './usage.js';
import { hasAppeared } from './versions.js';
import type { EventWeights } from './weights.js';

/** An event's figures. Where it was counted in both units, these are its runs. */
export interface EventFigures extends EventCounts {
  readonly purpose?: string;
  /** Its figures from noisy summaries, if it has runs as well. */
  readonly installs?: EventCounts;
}

/** What was read. Nothing that is left out of the figures is in these numbers. */
export interface Input extends Flaws, Omit<Tally['input'], 'foreign'> {
  readonly events: number;
  /** Equal to `events`. */
  readonly eventsShown: number;
  readonly summaries: number;
  readonly firstRuns: number;
  readonly doubted: number;
  readonly idsRepeat: boolean;
  /** There was no room for some names or values. */
  readonly limited: boolean;
}

/** All that the page is made from. But for `forPage`, it is what `--json` prints. */
export interface Report extends ReleaseReport {
  /** Missing if today's installs are too few, or cannot be counted. */
  readonly current?: Current;
  /** By release. */
  readonly firstRuns: Record<string, FirstRunFigures>;
  readonly cannotTell: readonly Unanswered[];
  /** Missing without a declaration. */
  readonly unused?: readonly string[];
  readonly events: Record<string, EventFigures>;
  readonly anonymity: Anonymity;
  readonly commands: Record<string, CommandOverall>;
  readonly flags: Record<string, Flag>;
  readonly active: Active;
  readonly context: Context;
  readonly input: Input;
  readonly minInstalls: number;
  readonly forPage: ReleaseReport['forPage'] & {
    readonly unseen: readonly Unseen[];
    /** Of the runs that failed. A cancelled run has a code too, but is no crash. */
    readonly errorCodes: Values;
    readonly silence: Silence | undefined;
    readonly declaredVersion: string | undefined;
    /** True if some summaries tell only a part of their details. */
    readonly hasDrawnDetails: boolean;
  };
}

/** If a smaller share of events repeats an ID, the IDs may be throwaway ones. */
const FEW_REPEATS = 0.05;

function eventsOf({ declared }: Tally, totals: Totals, weightsOf: (event: string) => EventWeights): Report['events'] {
  const ofNoise = installsEstimator(totals.noisy);
  const entries = new Map<string, Entry[]>();
  for (const entry of totals.entries) ensure(entries, entry.event, () => []).push(entry);
  const events = [...entries].map(([name, all]): [string, EventFigures] => {
    const spec = declared?.catalog.get(name);
    const [noisy, plain] = [all.filter(({ isNoisy }) => isNoisy), all.filter(({ isNoisy }) => !isNoisy)];
    const installs = noisy.length > 0 ? eventCountsOf(noisy, totals, ofNoise, spec) : undefined;
    if (installs && plain.length === 0) return [name, { purpose: spec?.purpose, ...installs }];
    return [
      name,
      { purpose: spec?.purpose, ...eventCountsOf(plain, totals, runsEstimator(weightsOf(name)), spec), installs },
    ];
  });
  return recordOf(events);
}

/** The number of installs with each value of a field that enough of them had. */
function installsByValue({ dictionary }: Tally, usage: Usage, key: string): Map<string, number> {
  const traits = [...(dictionary.traitsByKey.get(key)?.values() ?? [])];
  const periods = [...usage.active.periods.keys()];
  const shown = traits.filter((trait) => trait.value !== RARE && Installs.areCommon([usage.traits.of(trait)], periods));
  const most = usage.active.overall.installs;
  return new Map(
    shown.map((trait) => [trait.value, Math.min(most, Math.round(usage.traits.of(trait).overall.installs))]),
  );
}

function commandsOf(
  tally: Tally,
  rows: Rows,
  usage: Usage,
  totals: Totals,
  estimate: RunEstimators,
): Report['commands'] {
  const installs = installsByValue(tally, usage, 'command_executed.command');
  const hasFailed = (entries: readonly Entry[] = []): boolean => entries.some(({ outcome }) => outcome === 'failed');
  const reported = byCommand(rows.entries, rows.commands);
  const commands = [...byCommand(totals.entries, rows.commands)].map(([name, entries]): [string, CommandOverall] => {
    const command = commandOf(entries, totals, estimate);
    const areFailuresLeftOut = hasFailed(reported.get(name)) && !hasFailed(entries);
    return [
      name,
      { ...command, failureRate: areFailuresLeftOut ? undefined : command.failureRate, installs: installs.get(name) },
    ];
  });
  return recordOf(commands);
}

/** For each key of an event's traits, what decides whether and how it has shares. */
function fieldFactsOf({ dictionary }: Tally, totals: Totals, sampled: readonly string[]): Map<string, FieldFacts> {
  const facts = new Map<string, FieldFacts>();
  const columns = new Map<string, Column[]>();
  for (const { columns: fields } of dictionary.entries)
    for (const column of fields.values()) ensure(columns, column.key, () => []).push(column);
  for (const [key, all] of columns) {
    const { event = '', declared } = all[0] ?? {};
    const hasNoShares = all.some((column) => sampled.includes(column.event)) || isText(all, totals);
    facts.set(key, {
      event: dictionary.trait(`${event}.`, ''),
      declared,
      isList: all.some(({ isList }) => isList),
      hasNoShares,
    });
  }
  // An install runs several commands, as if they were a list.
  for (const { event, traits } of dictionary.entries) {
    const [whole, part] = traits;
    if (whole && part)
      facts.set(part.key, {
        event: whole,
        declared: undefined,
        isList: true,
        hasNoShares: sampled.includes(event) || facts.get(part.key)?.hasNoShares === true,
      });
  }
  return facts;
}

/** Turns the table into figures that can be published. */
export function reportOf(tally: Tally, minInstalls: number, dates: Dates): Report {
  const { declared, dictionary } = tally;
  const rows = hide(tally.table, minInstalls);
  const [totals, usage, audit] = [
    new Totals(rows, dictionary),
    new Usage(rows, dictionary),
    new Audit(rows, dictionary),
  ];
  const runs: RunsByRelease = new Map();
  rows.forEachInstall((all) => {
    totals.add(all);
    usage.add(all);
    audit.add(all);
    for (const row of all) addRuns(runs, rows, dictionary.strata, row);
  });
  const weights = new Map<string, EventWeights>();
  const weightsOf = (name: string) =>
    ensure(weights, name, () => totals.weights.of(name, declared?.catalog.get(name)?.sample));
  const estimate = {
    executed: runsEstimator(weightsOf('command_executed')),
    failed: runsEstimator(weightsOf('command_failed')),
  };
  const { all: firstRuns, newcomers, upgraders } = firstRunsIn(tally, minInstalls);
  const calendar = calendarOf(usage, firstRuns.usage, rows.releases, minInstalls, dates);
  const periods = periodsOf(calendar);
  const events = eventsOf(tally, totals, weightsOf);

  const hasEvents = periods.some(({ source }) => source === 'ids');
  const rateOf = (name: string): number =>
    hasEvents ? Math.min(declared?.catalog.get(name)?.sample ?? 1, weightsOf(name).lowestRate) : 1;
  const sampled = Object.keys(events).filter((name) => rateOf(name) < 1);
  const facts = fieldFactsOf(tally, totals, sampled);
  const hasInstalls = !(hasEvents && declared?.options.identity === 'none');
  const current = hasInstalls ? currentOf(usage, dictionary, calendar, (key) => facts.get(key)) : undefined;
  const evidence = { usage, dictionary, calendar, installs: current?.installs ?? 0, minInstalls, rateOf };
  const declaredHasAppeared = hasAppeared(
    declared?.version ?? '',
    [...rows.releases].map(({ value }) => value),
  );
  const unseen = declared && current && declaredHasAppeared ? unseenOf(declared, evidence) : [];

  const series = { periodic: { rows, usage }, newcomers, upgraders };
  const releases = releasesOf({ series, firstRuns, runs, dictionary, calendar, estimate, declared });
  const isShown = (release: Trait, isFirstRun: boolean): boolean =>
    isFirstRun ? firstRuns.rows.releases.has(release) : rows.has(release);
  const { foreign, ...read } = tally.input;
  const executed = events.command_executed?.unit === 'runs' ? events.command_executed : undefined;
  const report = {
    current,
    ...releases,
    firstRuns: firstRunFiguresOf(firstRuns, tally, (key) => facts.get(key)),
    unused: declared && unseen.filter(({ atMost }) => atMost < UNUSED_BELOW).map(({ name }) => name),
    events,
    anonymity: audit.result(),
    commands: commandsOf(tally, rows, usage, totals, estimate),
    flags: flagsOf(executed?.fields.flags ?? {}, installsByValue(tally, usage, 'command_executed.flags')),
    active: activeOf(usage, dictionary, minInstalls),
    context: contextOf(usage, dictionary),
    input: {
      events: totals.events,
      eventsShown: totals.events,
      summaries: totals.summaries,
      firstRuns: firstRuns.usage.active.sumOver([...firstRuns.usage.active.periods.keys()]),
      duplicates: tally.countOf('duplicates', isShown),
      undated: tally.countOf('undated', isShown),
      withoutId: tally.countOf('withoutId', isShown),
      ignored: foreign + tally.countOf('ignored', isShown),
      ...read,
      doubted: Object.keys(events).reduce((sum, name) => sum + weightsOf(name).doubted, 0),
      idsRepeat: totals.repeats > totals.events * FEW_REPEATS,
      limited: dictionary.limit.wasReached,
    },
    minInstalls,
    forPage: {
      ...releases.forPage,
      unseen,
      errorCodes: errorCodesOf(totals, estimate.failed),
      silence: calendar.silence,
      declaredVersion: declared?.version,
      hasDrawnDetails: !usage.drawing.isEmpty || !firstRuns.usage.drawing.isEmpty,
    },
  };
  const cannotTell = cannotTellOf(report, declared, {
    hasEvents,
    hasSummaries: periods.some(({ source }) => source !== 'ids'),
    hasDailySummaries: periods.some(({ source }) => source === 'day'),
    hasNoise: usage.noisy.sumOver(periods) > 0,
    hasDrawnDetails: usage.drawing.sumOver(periods) > 0,
    hasRuns: Object.keys(report.commands).length > 0 || firstRuns.rows.commands.size > 0,
    failuresLackFlags: usage.failuresLackFlags(periods),
    declaredHasAppeared,
    sampled,
  });
  return { ...report, cannotTell };
}
