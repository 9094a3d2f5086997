// Which releases each one is held against, and what comes of it.
import { ensure } from '../../platform/maps.js';
import { type Comparison, comparer, type Measured } from './regressions.js';
import { compareVersions, isPrerelease, mayBeSame } from './versions.js';

/** No comparison looks further back than this many releases. */
const MAX_EARLIER = 100;

export type Verdict = 'worse' | 'fine' | 'unknown';

/** A release that is shown, and its commands that are. */
export interface Candidate {
  readonly version: string;
  /** Each under a key that it has in every release, and in one series only. */
  readonly commands: ReadonlyMap<string, Measured>;
  /** True if most installs have had it, or a later one, for four weeks. */
  readonly isSettled: boolean;
}

export interface Judgement {
  readonly verdict: Verdict;
  readonly previous: string | undefined;
  /** By the keys of `Candidate.commands`. */
  readonly comparisons: ReadonlyMap<string, Comparison>;
}

/** What later releases can be held against, oldest first. */
class Past<Item extends { readonly version: string }> {
  private sound: Item[] = [];
  /** Pre-releases, and releases that were worse. They serve where there is nothing else. */
  private spare: Item[] = [];

  add(item: Item, isSound: boolean): void {
    (isSound ? this.sound : this.spare).push(item);
  }

  forget(): void {
    [this.sound, this.spare] = [[], []];
  }

  /** The nearest first. */
  before(version: string): Item[] {
    const others = (items: Item[]): Item[] =>
      items.slice(-MAX_EARLIER).filter((each) => !mayBeSame(each.version, version));
    const sound = others(this.sound);
    return (sound.length > 0 ? sound : others(this.spare)).reverse();
  }
}

/** The nearest release that has a real part in a comparison. */
export function mainlyAgainst({ before }: Comparison): string | undefined {
  const most = Math.max(...before.map(({ failures }) => failures.installs));
  return before.find(({ failures }) => failures.installs >= most / 4)?.version;
}

/** Judges each release. They come oldest first. A side of a comparison takes `least` installs. */
export function judge(releases: readonly Candidate[], least: number): Map<string, Judgement> {
  const compare = comparer(
    releases.slice(1).flatMap(({ commands }) => [...commands.values()]),
    least,
  );
  const pastReleases = new Past<Candidate>();
  const pasts = new Map<string, Past<Measured>>();
  const pastOf = (command: string): Past<Measured> => ensure(pasts, command, () => new Past());
  /** By command, each rise in failures that no later release has been seen to mend. */
  const unmended = new Map<string, number>();
  const judgements = new Map<string, Judgement>();

  for (const release of releases) {
    const { version, commands, isSettled } = release;
    const comparisons = new Map<string, Comparison>();
    for (const [command, now] of commands) {
      const comparison = compare(now, pastOf(command).before(version));
      if (comparison) comparisons.set(command, comparison);
    }
    for (const [command, { rises, isSharp, wouldSee }] of comparisons) {
      const [rise, earlierRise] = [rises.find(({ measure }) => measure !== 'duration')?.rise, unmended.get(command)];
      if (rise && !isSettled) unmended.set(command, rise);
      else if (earlierRise && (isSharp || wouldSee(earlierRise))) unmended.delete(command);
    }
    const busiestFirst = [...comparisons.values()].sort((a, b) => b.now.failures.x - a.now.failures.x);
    const worse = busiestFirst.find(({ rises }) => rises.length > 0);
    const main = worse ?? busiestFirst[0];
    const previous = main ? mainlyAgainst(main) : pastReleases.before(version)[0]?.version;
    const isFine = main?.isSharp && unmended.size === 0 && !busiestFirst.some(({ isSuspect }) => isSuspect);
    judgements.set(version, { verdict: worse ? 'worse' : isFine ? 'fine' : 'unknown', previous, comparisons });

    // What a release candidate broke is still new to nearly all who get the release.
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

/** Of some releases, newest first, the newest that has a verdict and is no pre-release, or failing that the newest. */
function mainOf(newestFirst: readonly string[], releases: Verdicts): string[] {
  const stable = newestFirst.filter((version) => !isPrerelease(version));
  const candidates = stable.length > 0 ? stable : newestFirst;
  return [candidates.find((version) => releases[version]?.verdict !== 'unknown') ?? candidates[0] ?? []].flat();
}

/**
 * The releases that `--check` is about, the newest that has a verdict and, since that may be a fork, the newest such
 * that is not above the `declared` one. One that is worse comes first, and otherwise the one that more installs have.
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

/** The releases that the page is about: those of `checkedOf`, then the newest release and pre-release, if those are newer. */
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
