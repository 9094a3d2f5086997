// Chooses the baseline for each release, and gives the release a verdict: worse, fine or unknown.
import { ensure } from '../../platform/maps.js';
import { type Comparison, comparer, type Measured } from './regressions.js';
import { compareVersions, isPrerelease, mayBeSame } from './versions.js';

/** The most earlier releases that a baseline can include. */
const MAX_EARLIER = 100;

/** Whether a release has a regression (`worse`), has enough data to rule one out (`fine`), or neither. */
export type Verdict = 'worse' | 'fine' | 'unknown';

/** A release to be judged, with the commands that enough installs ran. */
export interface Candidate {
  readonly version: string;
  /** The measured commands. Each key names a command and a kind of data, and is the same in every release. */
  readonly commands: ReadonlyMap<string, Measured>;
  /** True if most installs have run this release, or a later one, for four weeks. */
  readonly isSettled: boolean;
}

/** Whether a release is worse than earlier ones, fine or unknown, and the comparisons behind that. */
export interface Judgement {
  readonly verdict: Verdict;
  readonly previous: string | undefined;
  /** The comparison of each command with its baseline, under the same keys as `Candidate.commands`. */
  readonly comparisons: ReadonlyMap<string, Comparison>;
}

/** The earlier releases that can serve as a baseline, oldest first. */
class Baselines<Item extends { readonly version: string }> {
  private sound: Item[] = [];
  /** Pre-releases and releases with a regression, which are used as a baseline only if there is no other. */
  private spare: Item[] = [];

  add(item: Item, isSound: boolean): void {
    (isSound ? this.sound : this.spare).push(item);
  }

  forget(): void {
    [this.sound, this.spare] = [[], []];
  }

  /** Returns the baseline candidates for `version`, newest first. */
  before(version: string): Item[] {
    const others = (items: Item[]): Item[] =>
      items.slice(-MAX_EARLIER).filter((each) => !mayBeSame(each.version, version));
    const sound = others(this.sound);
    return (sound.length > 0 ? sound : others(this.spare)).reverse();
  }
}

/**
 * Returns the newest baseline release that has at least a quarter as many installs as the largest one. The report names
 * it as the previous release.
 */
export function mainBaselineOf({ before }: Comparison): string | undefined {
  const most = Math.max(...before.map(({ failures }) => failures.installs));
  return before.find(({ failures }) => failures.installs >= most / 4)?.version;
}

/**
 * Rates each release as worse than earlier ones, fine or unknown. `releases` must be sorted oldest first, and each side
 * of a comparison needs `least` installs.
 */
export function judge(releases: readonly Candidate[], least: number): Map<string, Judgement> {
  const compare = comparer(
    releases.slice(1).flatMap(({ commands }) => [...commands.values()]),
    least,
  );
  const pastReleases = new Baselines<Candidate>();
  const pasts = new Map<string, Baselines<Measured>>();
  const pastOf = (command: string): Baselines<Measured> => ensure(pasts, command, () => new Baselines());
  /** For each command, the size of a rise in failures or cancellations that no later release is known to have fixed. */
  const unmended = new Map<string, number>();
  const judgements = new Map<string, Judgement>();

  for (const release of releases) {
    const { version, commands, isSettled } = release;
    const comparisons = new Map<string, Comparison>();
    for (const [command, now] of commands) {
      const comparison = compare(now, pastOf(command).before(version));
      if (comparison) comparisons.set(command, comparison);
    }
    for (const [command, { rises, hasPower, wouldSee }] of comparisons) {
      const [rise, earlierRise] = [rises.find(({ measure }) => measure !== 'duration')?.rise, unmended.get(command)];
      if (rise && !isSettled) unmended.set(command, rise);
      else if (earlierRise && (hasPower || wouldSee(earlierRise))) unmended.delete(command);
    }
    const busiestFirst = [...comparisons.values()].sort((a, b) => b.now.failures.x - a.now.failures.x);
    const worse = busiestFirst.find(({ rises }) => rises.length > 0);
    const main = worse ?? busiestFirst[0];
    const previous = main ? mainBaselineOf(main) : pastReleases.before(version)[0]?.version;
    const isFine = main?.hasPower && unmended.size === 0 && !busiestFirst.some(({ isSuspect }) => isSuspect);
    judgements.set(version, { verdict: worse ? 'worse' : isFine ? 'fine' : 'unknown', previous, comparisons });

    // A pre-release is not a normal baseline, because a bug that it introduced is still new to nearly everyone who gets
    // the final release.
    const isSound = !isPrerelease(version) && (!worse || isSettled);
    pastReleases.add(release, isSound);
    for (const [command, measured] of commands) {
      const gotWorse = Boolean(comparisons.get(command)?.rises.length);
      if (gotWorse && isSound) pastOf(command).forget();
      if (!gotWorse || isSound) pastOf(command).add(measured, isSound);
    }
  }
  return judgements;
}

type Verdicts = Readonly<Record<string, { readonly verdict: Verdict; readonly share?: number }>>;

/**
 * Returns the newest release with enough data to be rated worse or fine, or else the newest, as a list of at most one.
 * Pre-releases are considered only if there is nothing else.
 */
function mainOf(newestFirst: readonly string[], releases: Verdicts): string[] {
  const stable = newestFirst.filter((version) => !isPrerelease(version));
  const candidates = stable.length > 0 ? stable : newestFirst;
  return [candidates.find((version) => releases[version]?.verdict !== 'unknown') ?? candidates[0] ?? []].flat();
}

/**
 * Returns the releases that `--check` tests for regressions: the newest with enough data and, in case that is a fork,
 * the newest not above the maintainer's own version (`declared`). A worse release comes first, and otherwise the more
 * widely used.
 */
export function checkedOf(releases: Verdicts, declared?: string): string[] {
  const newestFirst = Object.keys(releases).sort(compareVersions).reverse();
  const own = newestFirst.filter(
    (version) => declared && (version === declared || compareVersions(version, declared) < 0),
  );
  const shareOf = (version: string): number => releases[version]?.share ?? 0;
  const isWorse = (version: string): number => Number(releases[version]?.verdict === 'worse');
  return [...new Set([...mainOf(own, releases), ...mainOf(newestFirst, releases)])].sort(
    (a, b) => isWorse(b) - isWorse(a) || shareOf(b) - shareOf(a),
  );
}

/**
 * Returns the releases for the top of the report: those that `--check` tests for regressions and then, if newer, the
 * maintainer's current version (`declared`), the newest release and the newest pre-release.
 */
export function headlinesOf(releases: Verdicts, declared?: string): string[] {
  const checked = checkedOf(releases, declared);
  const newestFirst = Object.keys(releases).sort(compareVersions).reverse();
  const newer = newestFirst.slice(0, newestFirst.indexOf(checked[0] ?? ''));
  const others = [
    newer.find((version) => version === declared),
    newer.find((version) => !isPrerelease(version)),
    newer.find(isPrerelease),
  ];
  return [...new Set([...checked, ...others.flatMap((each) => each ?? [])])];
}
