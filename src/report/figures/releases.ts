import { Cell } from '../count/cell.js';
import { Durations } from '../count/durations.js';
import { RARE } from '../count/labels.js';
import type { Release, Releases, Runs } from '../count/releases.js';
import { dateOf } from '../read/timestamp.js';
import type { Numbers } from './activity.js';
import { type Span, spansOf } from './adoption.js';
import { type Command, failureRateOf, type RunEstimators } from './commands.js';
import { sumOf } from './estimate.js';
import { recordOf } from './fold.js';
import { type Pair, type Regression, regressionsOf } from './regressions.js';
import { compareVersions, isPrerelease, mayBeSame } from './versions.js';

export interface ReleaseFigures {
  /** Of the installs in the last seven days, or the last period. */
  readonly share: number;
  /** The release that it is compared with. */
  readonly previous?: string;
  readonly commands: Record<string, Command>;
}

/** What the report says about releases. */
export interface ReleaseReport {
  readonly releases: Record<string, ReleaseFigures>;
  /** The newest release first. */
  readonly regressions: readonly Regression[];
  /** The share of each release, by the first date of each week or period. */
  readonly adoption: Record<string, Numbers>;
}

const isCommon = ({ senders }: Release): boolean => Cell.areCommon([senders]);

/** The commands that enough installs ran in a release. */
function shownCommands({ commands }: Release): [string, Runs][] {
  return [...commands].filter(([, runs]) => Cell.areCommon([runs.succeeded, runs.failed, runs.cancelled]));
}

function commandOf(runs: Runs, estimate: RunEstimators): Command {
  const [succeeded, failed, cancelled] = [[runs.succeeded], [runs.failed], [runs.cancelled]];
  const shown = [failed, cancelled].filter((cells) => Cell.areCommon(cells)).flat();
  const endings = { succeeded, failed, cancelled: shown.includes(runs.cancelled) ? cancelled : [] };
  return {
    runs: sumOf(estimate.executed(succeeded), estimate.failed(shown)),
    installs: runs.heads.installs,
    failureRate: failureRateOf(endings, estimate),
    medianMs: Durations.medianOf([runs.durations]),
  };
}

function sharesIn({ installs }: Span, all: readonly Release[]): Numbers {
  const counts = new Map<string, number>();
  for (const release of all) {
    const [name, count] = [isCommon(release) ? release.version : RARE, installs.get(release.number)];
    if (count) counts.set(name, (counts.get(name) ?? 0) + count);
  }
  const sum = [...counts.values()].reduce((total, count) => total + count, 0);
  return recordOf([...counts].map(([name, count]) => [name, Number((count / sum).toFixed(4))]));
}

/** The figures of the releases that enough installs reported. */
export function releasesOf(counted: Releases, estimate: RunEstimators, minInstalls: number): ReleaseReport {
  const all = [...counted.all.values()].sort((a, b) => compareVersions(a.version, b.version));
  const ranks = new Map(all.map(({ number }, rank) => [number, rank]));
  const spans = spansOf(counted, (number) => ranks.get(number) ?? 0, minInstalls);
  const adoption = spans.map((span) => [dateOf(span.firstDay), sharesIn(span, all)] as const);
  const shares = new Map(Object.entries(adoption.at(-1)?.[1] ?? {}));

  const shown = all.filter(isCommon);
  const releases = new Map<string, ReleaseFigures>();
  const pairs: Pair[] = [];
  for (const [at, release] of shown.entries()) {
    const { version } = release;
    // What a release candidate broke is still new to nearly all who get the release.
    const earlier = shown.slice(0, at).filter((each) => !mayBeSame(each.version, version));
    const previous = earlier.findLast((each) => !isPrerelease(each.version)) ?? earlier.at(-1);
    const commands = shownCommands(release).sort(([a], [b]) => (a < b ? 1 : -1));
    for (const [command, now] of commands) {
      const before = previous?.commands.get(command);
      if (before) pairs.push({ version, command, now, before });
    }
    releases.set(version, {
      share: shares.get(version) ?? 0,
      previous: previous?.version,
      commands: recordOf(commands.map(([name, runs]) => [name, commandOf(runs, estimate)])),
    });
  }
  return {
    releases: Object.fromEntries(releases),
    regressions: regressionsOf(counted, pairs.reverse(), minInstalls),
    adoption: Object.fromEntries(adoption),
  };
}
