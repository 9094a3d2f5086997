// Splits a period's counts into one summary for each release of the tool that ran. No side effects.
import { allows, type Terms } from '../consent/terms.js';
import { releaseOf } from '../declaration/kinds/version.js';
import { type Counts, capturesIn, cellsIn, keyOf, type SummaryCell, sumOf } from '../declaration/summary/cells.js';
import { minorOf } from '../declaration/summary/context.js';
import { commonest } from '../declaration/summary/frames.js';
import { asCount } from '../platform/json.js';
import { type Layouts, regroup } from './cells.js';
import type { Totals } from './counts.js';
import type { SummaryRecipe } from './recipe.js';

/** The counts that go into one release's summary. */
export interface ReleaseCounts {
  /** The tool's full version, or only its minor version if `patch` is not configured and consented to. */
  readonly version: string;
  readonly counts: Counts;
  /**
   * True if the counts include some from askfirst 0.1. Their field values are all sent, and not a random sample, since
   * that is what its consent prompt said.
   */
  readonly isUnsampled?: boolean;
}

/**
 * The tool's summary settings, the user's consent (`permit`), and the fields and values that may be counted
 * (`layouts`).
 */
export interface SummaryScope {
  readonly recipe: SummaryRecipe;
  readonly permit: Terms;
  readonly layouts: Layouts;
}

/**
 * Returns the tool's version as it is reported: in full if the user consented to the patch number, else the minor
 * version.
 */
export function versionUnder(permit: Terms, release: string): string {
  return allows(permit, 'patch') ? releaseOf(release) : minorOf(release);
}

/**
 * Returns the `app_version` for counts written by askfirst 0.1. If they mix several releases, this is the minor version
 * with the most events.
 */
function nameOfMixed({ versions = {} }: Totals, permit: Terms, running: string): string {
  const [only = running, ...others] = Object.keys(versions);
  if (others.length === 0) return versionUnder(permit, only);
  const captures = Object.entries(versions).map(([release, count]) => [minorOf(release), asCount(count)] as const);
  return commonest(captures.reverse(), 1)[0] ?? 'other';
}

/** Groups the stored counts by the `app_version` that they will be sent under, in the order the releases first ran. */
function byVersion(recipe: SummaryRecipe, totals: Totals, permit: Terms): ReleaseCounts[] {
  const found = new Map<string, ReleaseCounts>();
  function add(version: string, counts: Counts, isUnsampled: boolean): void {
    const before = found.get(version);
    found.set(version, {
      version,
      counts: sumOf([before?.counts ?? {}, counts]),
      isUnsampled: before?.isUnsampled ?? isUnsampled,
    });
  }
  if (Object.keys(totals.counts).length > 0) add(nameOfMixed(totals, permit, recipe.version), totals.counts, true);
  for (const [release, counts] of Object.entries(totals.releases)) add(versionUnder(permit, release), counts, false);
  return [...found.values()];
}

/**
 * Returns true for counters of things that happen once per install, whatever its version: the opt-in and milestones.
 */
const isOfInstall = ([event, , field]: SummaryCell): boolean =>
  event === 'first_run' || (event === 'heartbeat' && field === 'milestones');

function cellsWhere(counts: Counts, isKept: (cell: SummaryCell) => boolean): Counts {
  return Object.fromEntries(cellsIn(counts).flatMap(([cell, count]) => (isKept(cell) ? [[keyOf(cell), count]] : [])));
}

/**
 * Splits the current period's consented counts into one summary per version of the tool. The most used version comes
 * first, and carries the once-per-install counts. With differential privacy (`epsilon`), one summary holds all counts.
 */
export function countsByRelease({ recipe, permit, layouts }: SummaryScope, totals: Totals): ReleaseCounts[] {
  const all = byVersion(recipe, totals, permit).map((each) => ({ ...each, counts: regroup(layouts, each.counts) }));
  const together = sumOf(all.map(({ counts }) => counts));
  const busiestFirst = all
    .map((each) => ({ ...each, counts: cellsWhere(each.counts, (cell) => !isOfInstall(cell)) }))
    .reverse()
    .sort((a, b) => capturesIn(b.counts) - capturesIn(a.counts));
  const [busiest = { version: versionUnder(permit, recipe.version), counts: {} }] = busiestFirst;
  if (recipe.epsilon !== undefined) return [{ ...busiest, counts: together }];

  const maySendAll = allows(permit, 'another_release');
  // If consent covers only one summary, prefer the counts from askfirst 0.1, so that upgrading does not lose them.
  const main = (!maySendAll && busiestFirst.find(({ isUnsampled }) => isUnsampled)) || busiest;
  const others = busiestFirst.filter((each) => maySendAll && each !== main && capturesIn(each.counts) > 0);
  return [{ ...main, counts: sumOf([cellsWhere(together, isOfInstall), main.counts]) }, ...others];
}
