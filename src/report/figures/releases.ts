import { ensure } from '../../platform/maps.js';
import type { Dictionary, Trait } from '../count/dictionary.js';
import { RARE } from '../count/labels.js';
import { dateOf } from '../read/timestamp.js';
import type { Schema } from '../schema.js';
import type { Numbers } from './activity.js';
import { type Span, settledRankIn, spansOf } from './adoption.js';
import { type Calendar, lastDayOf } from './calendar.js';
import { clueSampler } from './clue-samples.js';
import { type Case, cluesOf, compareClues, type Evidence } from './clues.js';
import type { RunEstimators } from './commands.js';
import type { Observed } from './first-runs.js';
import { recordOf } from './fold.js';
import { installsToCompare, type Measure } from './ratio.js';
import { type Comparison, isMostlyCancelled, type Measured, SERIES, type Series } from './regressions.js';
import { addRuns, type CommandInRelease, measureRuns, type RunsByRelease, type Weighted } from './runs.js';
import { type Slowdown, type SlowdownFinding, slowdownsOf } from './slowdowns.js';
import { type Judgement, judge, mainBaselineOf, type Verdict } from './verdicts.js';
import { compareVersions } from './versions.js';

/**
 * The causes of regressions are searched for in only this many of the newest bad releases, because each may need
 * another pass over the earlier runs.
 */
const MAX_EXPLAINED_RELEASES = 20;

/** One release's share of installs, its per-command figures, and whether it is worse than earlier releases. */
export interface ReleaseFigures {
  /**
   * The share of installs on this release in the last seven days, or the last summary period. Missing if the report
   * shows only its `release_first_run` events.
   */
  readonly share?: number;
  /**
   * The release that this one is compared with. If the baseline pools several, it is the newest that contributes
   * substantially.
   */
  readonly previous?: string;
  readonly verdict: Verdict;
  readonly commands: Record<string, CommandInRelease>;
}

/** A command that got significantly worse in a release, as listed in the report's JSON. */
export interface Regression {
  readonly version: string;
  readonly command: string;
  readonly kind: Exclude<Measure, 'errors'>;
  readonly clues?: readonly Pick<Evidence, 'field' | 'value'>[];
}

/** A regression, with the extra figures that the HTML page shows. */
export interface Finding extends Regression {
  /** The measure that rose. It is `errors` if the regression is clearest among the failures that had an error. */
  readonly measure: Measure;
  readonly series: Series;
  readonly previous: string | undefined;
  /** The command's weighted figures in this release and in the previous one, in that order. */
  readonly figures: readonly (Weighted | undefined)[];
  readonly clues: readonly Evidence[];
  /**
   * How many of the installs that ran the command were affected by the regression. Missing for durations, for
   * `release_first_run` events, and if too few were affected.
   */
  readonly reach?: { readonly affected: number; readonly installs: number };
}

/** The part of the report about releases: whether each is worse than the last, its regressions and its adoption. */
export interface ReleaseReport {
  readonly releases: Record<string, ReleaseFigures>;
  /** The commands that got worse, newest release first. */
  readonly regressions: readonly Regression[];
  /** The tasks and duration fields that got slower, newest release first. */
  readonly slowdowns: readonly Slowdown[];
  /** The share of installs on each release, keyed by the start date of each week or period. */
  readonly adoption: Record<string, Numbers>;
  /** Data for the HTML page only. `--json` omits it. */
  readonly forPage: {
    readonly findings: readonly Finding[];
    readonly slowdowns: readonly SlowdownFinding[];
    /** For each release, the commands with enough data to detect a rise in failures of 10 percentage points. */
    readonly sharp: ReadonlyMap<string, readonly string[]>;
    /** For each release, the commands with a rise that is significant or nearly so. */
    readonly suspects: ReadonlyMap<string, readonly string[]>;
    /** For each release, the commands that run until the user stops them, such as a dev server. */
    readonly servers: ReadonlyMap<string, readonly string[]>;
    /** The length in days of each interval in `adoption`. */
    readonly spanDays: number;
  };
}

/** The inputs for computing the report's figures about releases. */
export interface ReleaseSources {
  readonly series: Record<Series, Observed>;
  /** The `release_first_run` events, which an install sends once per release, from both new installs and upgrades. */
  readonly firstRuns: Observed;
  /** The runs from single events and periodic summaries, without `release_first_run` events. */
  readonly runs: RunsByRelease;
  readonly dictionary: Dictionary;
  readonly calendar: Calendar;
  readonly estimate: RunEstimators;
  readonly declared: Schema | undefined;
}

/**
 * Returns each release's share of the installs in one interval. `names` lists the releases in version order, with
 * `rare` for those that have too few installs to be named.
 */
function sharesIn({ installs }: Span, names: readonly string[]): Numbers {
  const counts = new Map<string, number>();
  for (const [rank, count] of installs) {
    const name = names[rank] ?? RARE;
    if (count > 0) counts.set(name, (counts.get(name) ?? 0) + count);
  }
  const sum = [...counts.values()].reduce((total, count) => total + count, 0);
  return recordOf([...counts].map(([name, count]) => [name, Number((count / sum).toFixed(4))]));
}

const hasCause = (clues: readonly Evidence[] = []): boolean => clues.some(({ isOfFailures }) => !isOfFailures);

/**
 * Returns the regressions in one kind of data, with the flags, systems and errors that correlate with each. A rise in
 * both `failures` and `errors` is reported once, as `failures`, unless only `errors` has a flag or system that explains
 * it.
 */
function findingsOf(
  { series: observed, dictionary, estimate }: ReleaseSources,
  series: Series,
  runs: RunsByRelease,
  judgements: ReadonlyMap<string, Judgement>,
): Finding[] {
  const { rows, usage } = observed[series];
  const worse = [...judgements.values()].filter(({ verdict }) => verdict === 'worse').reverse();
  const casesOf = ({ comparisons }: Judgement): Case[] =>
    [...comparisons.values()]
      .filter(({ now }) => now.series === series)
      .flatMap((comparison) => comparison.rises.map((rise) => ({ command: comparison.now.name, comparison, ...rise })));
  const [recent, older] = [worse.slice(0, MAX_EXPLAINED_RELEASES), worse.slice(MAX_EXPLAINED_RELEASES)].map((some) =>
    some.flatMap(casesOf),
  ) as [Case[], Case[]];
  const all = [...recent, ...older];
  if (all.length === 0) return [];
  const byVersion = new Map<string | undefined, ReturnType<typeof runs.get>>(
    [...runs].map(([{ value }, commands]) => [value, commands]),
  );
  // Pair each rise in a command's failure rate with the rise in its error rate, if any. That one comes next in the
  // list, because rises are in the order of `MEASURES`.
  const twins = new Map(
    all.flatMap((each, at) =>
      each.measure === 'failures' && each.comparison.rises[1]?.measure === 'errors'
        ? [[each, all[at + 1] as Case]]
        : [],
    ),
  );
  const seconds = new Set(twins.values());

  const samplesOf = clueSampler(usage, dictionary.traits);
  const clues = cluesOf(
    rows,
    samplesOf,
    recent.filter((each) => !seconds.has(each)),
  );
  const unexplained = recent.filter((each) => !hasCause(clues.get(each))).flatMap((each) => twins.get(each) ?? []);
  for (const [each, found] of cluesOf(rows, samplesOf, unexplained)) if (hasCause(found)) clues.set(each, found);
  return all
    .filter((each) => !seconds.has(each))
    .map((first) => {
      const twin = twins.get(first);
      const each = twin && clues.has(twin) ? twin : first;
      const { command, comparison, measure } = each;
      const { affected, installs } = comparison.now[measure];
      // For privacy, omit the number of affected installs for `release_first_run` events. Subtracting that of new
      // installs from the published total would reveal that of upgrades, or the reverse.
      const hasReach = series === 'periodic' && measure !== 'duration' && affected.installs >= rows.minInstalls;
      const kind = measure === 'errors' ? 'failures' : measure;
      const [version, previous] = [comparison.now.version, mainBaselineOf(comparison)];
      return {
        version,
        command,
        kind,
        measure,
        series,
        previous,
        figures: [version, previous].map((name) => byVersion.get(name)?.get(command)?.figures(estimate).weighted),
        clues: clues.get(each) ?? [],
        reach: hasReach ? { affected: affected.installs, installs } : undefined,
      };
    });
}

/** Merges duplicate regressions into one per release, command and kind, combining their suspected causes. */
function regressionsOf(findings: readonly Finding[]): Regression[] {
  const alike = new Map<string, Finding[]>();
  for (const each of findings)
    ensure(alike, JSON.stringify([each.version, each.command, each.kind]), () => []).push(each);
  return [...alike.values()].map((some) => {
    const [{ version, command, kind }] = some as [Finding];
    const clues = new Map(
      some.flatMap((each) => each.clues.map(({ field, value }) => [`${field} ${value}`, { field, value }])),
    );
    return { version, command, kind, ...(clues.size > 0 && { clues: [...clues.values()].sort(compareClues) }) };
  });
}

function runsIn({ rows }: Observed, { strata }: Dictionary): RunsByRelease {
  const runs: RunsByRelease = new Map();
  rows.forEachInstall((all) => {
    for (const row of all) addRuns(runs, rows, strata, row);
  });
  return runs;
}

/**
 * Computes release adoption from `release_first_run` events. A tool that people run only once sends no summaries, so
 * this is its only source.
 */
function spansOfFirstRuns({ rows, usage }: Observed, ranks: ReadonlyMap<Trait, number>): Span[] {
  return spansOf(rows, { ids: lastDayOf(usage, rows.minInstalls), week: -Infinity, day: -Infinity }, ranks);
}

/**
 * Computes the adoption and regressions of each release that enough installs reported, and rates it worse, fine or
 * unknown.
 */
export function releasesOf(sources: ReleaseSources): ReleaseReport {
  const { series, firstRuns, dictionary, calendar, estimate, declared } = sources;
  const { rows } = series.periodic;
  const all = [...(dictionary.traitsByKey.get('app_version')?.values() ?? [])].sort((a, b) =>
    compareVersions(a.value, b.value),
  );
  const ranks = new Map(all.flatMap((release, rank) => (release.value === RARE ? [] : [[release, rank]])));
  const spans = spansOf(rows, calendar.lastDays, ranks);
  const names = all.map((release) => (rows.releases.has(release) ? release.value : RARE));
  const adoption = spans.map((span) => [dateOf(span.firstDay), sharesIn(span, names)] as const);
  const shares = new Map(Object.entries(adoption.at(-1)?.[1] ?? {}));

  const settled = settledRankIn(spans.length > 0 ? spans : spansOfFirstRuns(firstRuns, ranks));
  const runs: Record<Series, RunsByRelease> = {
    periodic: sources.runs,
    upgraders: runsIn(series.upgraders, dictionary),
    newcomers: runsIn(series.newcomers, dictionary),
  };
  for (const each of SERIES) measureRuns(runs[each], series[each].rows);
  const shown = all.flatMap((release, rank) => {
    const version = release.value;
    const measured = SERIES.flatMap((each) =>
      [...(runs[each].get(release) ?? [])].map(([name, { measurement, systems }]): [string, Measured] => [
        `${each} ${name}`,
        {
          version,
          name,
          series: each,
          systems: new Map([...systems].map(([system, own]) => [system, own.finish()])),
          isLongRunning: declared?.options.longRunning?.includes(name),
          ...measurement.finish(),
        },
      ]),
    );
    return rows.releases.has(release) || firstRuns.rows.releases.has(release)
      ? { release, version, commands: new Map(measured), isSettled: rank <= settled }
      : [];
  });
  const judgements = judge(shown, installsToCompare(rows.minInstalls));
  const findings = SERIES.flatMap((each) => findingsOf(sources, each, runs[each], judgements)).sort((a, b) =>
    a.version === b.version ? 0 : compareVersions(b.version, a.version),
  );
  const slowdowns = slowdownsOf(rows, dictionary, shown);

  const releases = shown.map(({ release, version }): [string, ReleaseFigures] => {
    const { previous, verdict = 'unknown' } = judgements.get(version) ?? {};
    const commands = recordOf(
      [...(runs.periodic.get(release) ?? [])].map(([name, each]) => [name, each.figures(estimate)]),
    );
    const share = rows.releases.has(release) ? (shares.get(version) ?? 0) : undefined;
    return [version, { share, previous, verdict, commands }];
  });
  const commandsWhere = (holds: (measured: Measured, comparison: Comparison | undefined) => unknown) =>
    new Map(
      shown.map(({ version, commands }) => {
        const { comparisons } = judgements.get(version) ?? {};
        const found = [...commands].filter(([key, each]) => holds(each, comparisons?.get(key)));
        return [version, [...new Set(found.map(([, { name }]) => name))]];
      }),
    );
  return {
    releases: Object.fromEntries(releases),
    regressions: regressionsOf(findings),
    slowdowns: slowdowns.map(({ version, event, field, task }) => ({ version, event, field, ...(task && { task }) })),
    adoption: Object.fromEntries(adoption),
    forPage: {
      findings,
      slowdowns,
      sharp: commandsWhere((_, comparison) => comparison?.hasPower),
      suspects: commandsWhere((_, comparison) => comparison?.isSuspect),
      servers: commandsWhere(
        (each, comparison) =>
          each.series === 'periodic' && (comparison?.isServer ?? (each.isLongRunning || isMostlyCancelled(each))),
      ),
      spanDays: spans[0]?.days ?? 7,
    },
  };
}
