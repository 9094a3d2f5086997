import { Cell } from '../count/cell.js';
import { Durations } from '../count/durations.js';
import { RARE } from '../count/labels.js';
import { isCommon, type Release, type Releases } from '../count/releases.js';
import { dateOf } from '../read/timestamp.js';
import type { Numbers } from './activity.js';
import { type Span, settledRankIn, spansOf } from './adoption.js';
import { cluesOf, type Evidence } from './clues.js';
import { type Command, failureRateOf, type RunEstimators } from './commands.js';
import { sumOf } from './estimate.js';
import { recordOf } from './fold.js';
import { type Measured, measure, noSides } from './regressions.js';
import { installsToCompare, type Measure } from './side.js';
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
  readonly commands: Record<string, Command>;
}

export interface Regression {
  readonly version: string;
  readonly command: string;
  readonly kind: Measure;
  readonly clues?: readonly Pick<Evidence, 'field' | 'value'>[];
}

/** A regression with all that the page says of it. */
export interface Finding extends Regression {
  readonly previous: string | undefined;
  readonly clues: readonly Evidence[];
}

/** What the report says about releases. */
export interface ReleaseReport {
  readonly releases: Record<string, ReleaseFigures>;
  /** The newest release first. */
  readonly regressions: readonly Regression[];
  /** The share of each release, by the first date of each week or period. */
  readonly adoption: Record<string, Numbers>;
  /** No part of the JSON. */
  readonly forPage: {
    readonly findings: readonly Finding[];
    /** For each release, the commands in which a rise of 10 points would have been seen. */
    readonly sharp: ReadonlyMap<string, readonly string[]>;
    /** The days in each span of `adoption`. */
    readonly spanDays: number;
  };
}

/** The commands that enough installs ran in a release. */
function shownCommands({ version, commands }: Release): Map<string, Measured> {
  const shown = [...commands].filter(([, runs]) => Cell.areCommon([runs.succeeded, runs.failed, runs.cancelled]));
  shown.sort(([a], [b]) => (a < b ? -1 : 1));
  return new Map(shown.map(([command, runs]) => [command, { version, runs, ...noSides() }]));
}

function commandOf({ runs, failures }: Measured, estimate: RunEstimators): Command {
  const [succeeded, failed, cancelled] = [[runs.succeeded], [runs.failed], [runs.cancelled]];
  const shown = [failed, cancelled].filter((cells) => Cell.areCommon(cells)).flat();
  const endings = { succeeded, failed, cancelled: shown.includes(runs.cancelled) ? cancelled : [] };
  return {
    runs: sumOf(estimate.executed(succeeded), estimate.failed(shown)),
    installs: failures.installs,
    failureRate: failureRateOf(endings, estimate),
    medianMs: Durations.medianOf([runs.durations]),
  };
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

function findingsOf(counted: Releases, judgements: ReadonlyMap<string, Judgement>, minInstalls: number): Finding[] {
  const worse = [...judgements].filter(([, { verdict }]) => verdict === 'worse').reverse();
  const cases = worse.flatMap(([version, { comparisons }], age) =>
    [...comparisons].flatMap(([command, comparison]) =>
      comparison.rises.map((rise) => ({ version, command, comparison, age, ...rise })),
    ),
  );
  const recent = cases.filter(({ age }) => age < MAX_EXPLAINED_RELEASES);
  const clues = cluesOf(counted, recent, minInstalls);
  return cases.map(({ version, command, kind, comparison }, at) => {
    return { version, command, kind, previous: mainlyAgainst(comparison), clues: clues[at] ?? [] };
  });
}

function regressionOf({ version, command, kind, clues }: Finding): Regression {
  const named = clues.map(({ field, value }) => ({ field, value }));
  return { version, command, kind, ...(named.length > 0 && { clues: named }) };
}

/** The figures of the releases that enough installs reported. */
export function releasesOf(counted: Releases, estimate: RunEstimators, minInstalls: number): ReleaseReport {
  const all = [...counted.all.values()].sort((a, b) => compareVersions(a.version, b.version));
  const ranks = new Map(all.map(({ number }, rank) => [number, rank]));
  const spans = spansOf(counted, (number) => ranks.get(number) ?? 0, minInstalls);
  const names = all.map((release) => (isCommon(release) ? release.version : RARE));
  const adoption = spans.map((span) => [dateOf(span.firstDay), sharesIn(span, names)] as const);
  const shares = new Map(Object.entries(adoption.at(-1)?.[1] ?? {}));

  const settled = settledRankIn(spans);
  const shown = all.flatMap((release, rank) =>
    isCommon(release) ? { version: release.version, commands: shownCommands(release), isSettled: rank <= settled } : [],
  );
  const measured = shown.flatMap(({ commands }) => [...commands.values()]);
  measure(counted.samples, new Map(measured.map((each) => [each.runs.number, each])));
  const judgements = judge(shown, installsToCompare(minInstalls));
  const findings = findingsOf(counted, judgements, minInstalls);

  const releases = shown.map(({ version, commands }): [string, ReleaseFigures] => {
    const { previous, verdict = 'unknown' } = judgements.get(version) ?? {};
    const figures = recordOf([...commands].map(([name, each]) => [name, commandOf(each, estimate)]));
    return [version, { share: shares.get(version) ?? 0, previous, verdict, commands: figures }];
  });
  const sharp = [...judgements].map(([version, { comparisons }]): [string, string[]] => [
    version,
    [...comparisons].filter(([, { isSharp }]) => isSharp).map(([command]) => command),
  ]);
  return {
    releases: Object.fromEntries(releases),
    regressions: findings.map(regressionOf),
    adoption: Object.fromEntries(adoption),
    forPage: { findings, sharp: new Map(sharp), spanDays: spans[0]?.days ?? 7 },
  };
}
