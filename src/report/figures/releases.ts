import type { Dictionary } from '../count/dictionary.js';
import type { Rows } from '../count/hiding.js';
import { RARE } from '../count/labels.js';
import { dateOf } from '../read/timestamp.js';
import type { Schema } from '../schema.js';
import type { Numbers } from './activity.js';
import { type Span, settledRankIn, spansOf } from './adoption.js';
import type { Calendar } from './calendar.js';
import { clueSampler } from './clue-samples.js';
import { type Case, cluesOf, type Evidence } from './clues.js';
import type { RunEstimators } from './commands.js';
import { recordOf } from './fold.js';
import { installsToCompare, type Measure } from './ratio.js';
import { type Comparison, isMostlyCancelled, type Measured } from './regressions.js';
import { type CommandInRelease, measureRuns, type RunsByRelease } from './runs.js';
import { type Slowdown, type SlowdownFinding, slowdownsOf } from './slowdowns.js';
import type { Usage } from './usage.js';
import { type Judgement, judge, mainlyAgainst, type Verdict } from './verdicts.js';
import { compareVersions } from './versions.js';

/** Each may need a pass over the same earlier runs, so older ones get no clues. */
const MAX_EXPLAINED_RELEASES = 20;

export interface ReleaseFigures {
  /** Of the installs in the last seven days, or the last period. */
  readonly share: number;
  /** The release that it is compared with, or the nearest of several that has a real part. */
  readonly previous?: string;
  readonly verdict: Verdict;
  readonly commands: Record<string, CommandInRelease>;
}

export interface Regression {
  readonly version: string;
  readonly command: string;
  readonly kind: Exclude<Measure, 'errors'>;
  readonly clues?: readonly Pick<Evidence, 'field' | 'value'>[];
}

/** A regression with all that the page says of it. */
export interface Finding extends Regression {
  /** `errors` if it shows best among the failures that had an error. */
  readonly measure: Measure;
  readonly previous: string | undefined;
  readonly clues: readonly Evidence[];
  /** How many of the installs that ran the command had such a run. Missing for a time, and if they are few. */
  readonly reach?: { readonly affected: number; readonly installs: number };
}

/** What the report says about releases. */
export interface ReleaseReport {
  readonly releases: Record<string, ReleaseFigures>;
  /** The newest release first, in both lists. */
  readonly regressions: readonly Regression[];
  readonly slowdowns: readonly Slowdown[];
  /** The share of each release, by the first date of each week or period. */
  readonly adoption: Record<string, Numbers>;
  /** No part of the JSON. */
  readonly forPage: {
    readonly findings: readonly Finding[];
    readonly slowdowns: readonly SlowdownFinding[];
    /** For each release, the commands in which a rise of 10 points would have been seen. */
    readonly sharp: ReadonlyMap<string, readonly string[]>;
    /** For each release, the commands that may have got worse. */
    readonly suspects: ReadonlyMap<string, readonly string[]>;
    /** For each release, the commands that run until they are stopped. */
    readonly servers: ReadonlyMap<string, readonly string[]>;
    /** The days in each span of `adoption`. */
    readonly spanDays: number;
  };
}

/** What the figures of releases are made from. */
export interface ReleaseSources {
  readonly rows: Rows;
  readonly runs: RunsByRelease;
  readonly dictionary: Dictionary;
  readonly usage: Usage;
  readonly calendar: Calendar;
  readonly estimate: RunEstimators;
  readonly declared: Schema | undefined;
}

/** `names` has the name under which each release is shown, by its rank. */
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

/** A rise in all failures and one in those with an error are one finding: the first, unless only the second has a cause. */
function findingsOf(
  { rows, usage, dictionary }: ReleaseSources,
  judgements: ReadonlyMap<string, Judgement>,
): Finding[] {
  const worse = [...judgements.values()].filter(({ verdict }) => verdict === 'worse').reverse();
  const casesOf = ({ comparisons }: Judgement): Case[] =>
    [...comparisons].flatMap(([command, comparison]) =>
      comparison.rises.map((rise) => ({ command, comparison, ...rise })),
    );
  const [recent, older] = [worse.slice(0, MAX_EXPLAINED_RELEASES), worse.slice(MAX_EXPLAINED_RELEASES)].map((some) =>
    some.flatMap(casesOf),
  ) as [Case[], Case[]];
  const all = [...recent, ...older];
  // The rises of a comparison are in the order of `MEASURES`.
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
      const hasReach = measure !== 'duration' && affected.installs >= rows.minInstalls;
      const kind = measure === 'errors' ? 'failures' : measure;
      return {
        version: comparison.now.version,
        command,
        kind,
        measure,
        previous: mainlyAgainst(comparison),
        clues: clues.get(each) ?? [],
        reach: hasReach ? { affected: affected.installs, installs } : undefined,
      };
    });
}

function regressionOf({ version, command, kind, clues }: Finding): Regression {
  const named = clues.map(({ field, value }) => ({ field, value }));
  return { version, command, kind, ...(named.length > 0 && { clues: named }) };
}

/** The figures of the releases that enough installs reported. */
export function releasesOf(sources: ReleaseSources): ReleaseReport {
  const { rows, runs, dictionary, calendar, estimate, declared } = sources;
  const all = [...(dictionary.traitsByKey.get('app_version')?.values() ?? [])].sort((a, b) =>
    compareVersions(a.value, b.value),
  );
  const spans = spansOf(
    rows,
    calendar,
    new Map(all.flatMap((release, rank) => (release.value === RARE ? [] : [[release, rank]]))),
  );
  const names = all.map((release) => (rows.releases.has(release) ? release.value : RARE));
  const adoption = spans.map((span) => [dateOf(span.firstDay), sharesIn(span, names)] as const);
  const shares = new Map(Object.entries(adoption.at(-1)?.[1] ?? {}));

  const settled = settledRankIn(spans);
  measureRuns(runs, rows);
  const shown = all.flatMap((release, rank) => {
    const version = release.value;
    const measured = [...(runs.get(release) ?? [])].map(([name, { measurement }]): [string, Measured] => [
      name,
      { version, isLongRunning: declared?.options.longRunning?.includes(name), ...measurement.finish() },
    ]);
    return rows.releases.has(release)
      ? { release, version, commands: new Map(measured), isSettled: rank <= settled }
      : [];
  });
  const judgements = judge(shown, installsToCompare(rows.minInstalls));
  const findings = findingsOf(sources, judgements);
  const slowdowns = slowdownsOf(rows, dictionary, shown);

  const releases = shown.map(({ release, version }): [string, ReleaseFigures] => {
    const { previous, verdict = 'unknown' } = judgements.get(version) ?? {};
    const commands = recordOf([...(runs.get(release) ?? [])].map(([name, each]) => [name, each.figures(estimate)]));
    return [version, { share: shares.get(version) ?? 0, previous, verdict, commands }];
  });
  const commandsWhere = (holds: (measured: Measured, comparison: Comparison | undefined) => unknown) =>
    new Map(
      shown.map(({ version, commands }) => {
        const { comparisons } = judgements.get(version) ?? {};
        return [
          version,
          [...commands].filter(([name, each]) => holds(each, comparisons?.get(name))).map(([name]) => name),
        ];
      }),
    );
  return {
    releases: Object.fromEntries(releases),
    regressions: findings.map(regressionOf),
    slowdowns: slowdowns.map(({ version, event, field, task }) => ({ version, event, field, ...(task && { task }) })),
    adoption: Object.fromEntries(adoption),
    forPage: {
      findings,
      slowdowns,
      sharp: commandsWhere((_, comparison) => comparison?.isSharp),
      suspects: commandsWhere((_, comparison) => comparison?.isSuspect),
      servers: commandsWhere(
        (each, comparison) => comparison?.isServer ?? (each.isLongRunning || isMostlyCancelled(each)),
      ),
      spanDays: spans[0]?.days ?? 7,
    },
  };
}
