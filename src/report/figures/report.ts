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

/** The figures of one event. If it was counted both in runs and in installs, the top-level figures are the runs. */
export interface EventFigures extends EventCounts {
  readonly purpose?: string;
  /**
   * The event's figures in installs, from summaries with differential privacy noise. Set only if it also has figures in
   * runs.
   */
  readonly installs?: EventCounts;
}

/**
 * Statistics about the report's input. They exclude data that is withheld because too few installs reported it, so that
 * it cannot be recovered from them.
 */
export interface Input extends Flaws, Omit<Tally['input'], 'foreign'> {
  readonly events: number;
  /** An alias of `events` in the JSON output, which always has the same value. */
  readonly eventsShown: number;
  readonly summaries: number;
  readonly firstRuns: number;
  readonly doubted: number;
  readonly idsRepeat: boolean;
  /** True if the cardinality limit was reached, so that some names or values were dropped. */
  readonly limited: boolean;
}

/** All figures of the report. `--json` prints everything except `forPage`. */
export interface Report extends ReleaseReport {
  /** The active installs of the last four weeks and their shares. Missing if they are too few, or cannot be counted. */
  readonly current?: Current;
  /** By release, the figures of `release_first_run` events, which an install sends when it first runs a release. */
  readonly firstRuns: Record<string, FirstRunFigures>;
  readonly cannotTell: readonly Unanswered[];
  /** The declared commands, flags, events and values that almost nobody uses. Missing without `--declaration`. */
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
    /** The error codes of failed runs. Cancelled runs have codes too, but are left out because they are not crashes. */
    readonly errorCodes: Values;
    readonly silence: Silence | undefined;
    readonly declaredVersion: string | undefined;
    /** True if some summaries send only a random sample of their flags and other values, for privacy. */
    readonly hasDrawnDetails: boolean;
  };
}

/** If fewer than this share of events repeat an install ID, the tool may be using a new ID for every event. */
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

/**
 * Returns the number of installs with each value of a field, for the values that reach the `--min-installs` threshold.
 */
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

/** Returns, for each `EVENT.FIELD`, the facts that decide whether and how shares of installs are computed for it. */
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
  // The field that splits an event, such as the command, is treated as a list, because one install can have several of
  // its values.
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

/** Computes all publishable figures of the report from the parsed input. */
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
