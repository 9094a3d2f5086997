// Applies the privacy threshold `--min-installs` once, before any figure is computed. What too few installs reported is
// removed from the totals too, because a reader could otherwise recover it by subtraction.
import { ensure } from '../../platform/maps.js';
import type { Entry, Trait } from './dictionary.js';
import { Installs } from './installs.js';
import { RARE, SENT_BY_HAND } from './labels.js';
import type { Counts, Row, Table } from './table.js';

/** A view of the report's data without what fewer than `--min-installs` installs reported. */
export interface Rows {
  readonly minInstalls: number;
  /** The releases that enough installs reported for the report to name them. */
  readonly releases: ReadonlySet<Trait>;
  /** The commands that enough installs ran for the report to name them. */
  readonly commands: ReadonlySet<string>;
  /**
   * The event names (for runs, one per command and outcome) that remain after releases with too few installs are
   * removed.
   */
  readonly entries: ReadonlySet<Entry>;
  /** Returns false if so few installs ran a release that its data is excluded from every figure, for privacy. */
  has(release: Trait): boolean;
  /**
   * Returns false for data that too few installs reported to include it in totals of runs and events. Its install still
   * counts as active.
   */
  isCounted(counts: Counts): boolean;
  /** Calls `visit` once per install, with all of that install's rows that the privacy threshold has not removed. */
  forEachInstall(visit: (rows: readonly Row[]) => void): void;
}

/** The installs that reported one kind of event from one release. */
interface Group {
  readonly entry: Entry;
  readonly release: Trait;
  readonly installs: Installs;
  isLeftOut: boolean;
}

const installsOf = (groups: readonly Group[]): Installs[] => groups.map(({ installs }) => installs);
const areCommon = (groups: readonly Group[]): boolean => Installs.areCommon(installsOf(groups));
const leftOutIfFew = (groups: Group[]): Group[] => (areCommon(groups) ? [] : groups);

function splitBy<Key>(groups: readonly Group[], keyOf: (group: Group) => Key): Map<Key, Group[]> {
  const parts = new Map<Key, Group[]>();
  for (const group of groups) ensure(parts, keyOf(group), () => []).push(group);
  return parts;
}

/**
 * Returns the groups of one command's runs to exclude from all totals, for privacy. The report shows runs by outcome,
 * both overall and per release, so subtraction could reveal the runs of a few installs.
 */
function leftOutRuns(runs: readonly Group[], releases: ReadonlySet<Trait>, minInstalls: number): Group[] {
  const byRelease = splitBy(runs, ({ release }) => release);
  const isShown = (group: Group): boolean =>
    releases.has(group.release) &&
    areCommon(group.entry.outcome === 'succeeded' ? (byRelease.get(group.release) ?? []) : [group]);
  return [...splitBy(runs, ({ entry }) => entry.outcome)].flatMap(([outcome, groups]) => {
    if (outcome !== 'succeeded' && !areCommon(groups)) return groups;
    // Apply the privacy threshold to the unpublished groups' distinct installs over all weeks. They may be many
    // installs that never share a week, and dropping those would distort the totals.
    const rest = groups.filter((group) => !isShown(group));
    return rest.length < groups.length && Installs.distinctIn(installsOf(rest)) < minInstalls ? rest : [];
  });
}

/**
 * Applies the k-anonymity threshold `minInstalls` to releases, events and commands, and returns the data that may be
 * counted.
 */
export function hide(table: Table, minInstalls: number): Rows {
  const byRelease = new Map<Trait, { installs: Installs; groups: Map<Entry, Group> }>();
  table.forEachInstall((rows) => {
    for (const { reporter, release, counts } of rows) {
      const { installs, groups } = ensure(byRelease, release, () => ({
        installs: new Installs(minInstalls),
        groups: new Map(),
      }));
      if (reporter.period.source !== 'by_hand') installs.add(reporter);
      for (const { entry } of counts) {
        const group = ensure(groups, entry, () => ({
          entry,
          release,
          installs: new Installs(minInstalls),
          isLeftOut: false,
        }));
        group.installs.add(reporter);
      }
    }
  });

  const isNamed = ({ value }: Trait): boolean => value !== RARE && value !== 'other';
  const named = [...byRelease].filter(([release, { installs }]) => isNamed(release) && Installs.areCommon([installs]));
  const releases = new Set(named.map(([release]) => release));
  const others = [...byRelease].filter(([release]) => !releases.has(release)).map(([, { installs }]) => installs);
  const keepsOthers = others.length === 0 || Installs.areCommon(others);
  const has = (release: Trait): boolean => keepsOthers || releases.has(release);
  const isKept = ({ reporter, release }: Row): boolean => has(release) || reporter.period.source === 'by_hand';

  const all = [...byRelease.values()].flatMap(({ groups }) => [...groups.values()]);
  const kept = all.filter(({ release, entry }) => has(release) || SENT_BY_HAND.includes(entry.event));
  const [runs, events] = [kept.filter(({ entry }) => entry.outcome), kept.filter(({ entry }) => !entry.outcome)];
  const byPart = splitBy(runs, ({ entry }) => entry.part ?? RARE);
  const commands = new Set(
    [...byPart].filter(([name, groups]) => name !== RARE && areCommon(groups)).map(([name]) => name),
  );
  const byCommand = splitBy(runs, ({ entry: { part = RARE } }) => (commands.has(part) ? part : RARE));
  const leftOut = [
    ...[...splitBy(events, ({ entry }) => entry.event).values()].flatMap(leftOutIfFew),
    ...leftOutIfFew(byCommand.get(RARE) ?? []),
    // Commands that too few installs ran are pooled as `rare` and never shown per release. So subtracting per-release
    // figures from their total can reveal nothing.
    ...[...byCommand].flatMap(([name, groups]) =>
      leftOutRuns(groups, name === RARE ? new Set() : releases, minInstalls),
    ),
  ];
  for (const group of leftOut) group.isLeftOut = true;

  const forEachInstall: Rows['forEachInstall'] = (visit) =>
    table.forEachInstall((rows) => visit(keepsOthers ? rows : rows.filter(isKept)));
  return {
    minInstalls,
    releases,
    commands,
    entries: new Set(kept.map(({ entry }) => entry)),
    has,
    isCounted: ({ release, entry }) => byRelease.get(release)?.groups.get(entry)?.isLeftOut === false,
    forEachInstall,
  };
}
