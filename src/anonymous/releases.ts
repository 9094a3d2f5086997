// Which summaries the counts of a period make: one for each release of the host that ran in it. Pure.
import { allows, type Terms } from '../consent/terms.js';
import { releaseOf } from '../declaration/kinds/version.js';
import { type Counts, capturesIn, cellsIn, keyOf, type SummaryCell, sumOf } from '../declaration/summary/cells.js';
import { minorOf } from '../declaration/summary/context.js';
import { commonest } from '../declaration/summary/frames.js';
import { asCount } from '../platform/json.js';
import { type Layouts, regroup } from './cells.js';
import type { Totals } from './counts.js';
import type { Recipe } from './recipe.js';

/** The counts of one summary. */
export interface ReleaseCounts {
  /** The release, or without `patch` its minor version. */
  readonly version: string;
  readonly counts: Counts;
  /** True if it holds counts that askfirst 0.1 made. They leave with all their details, as their user was told. */
  readonly isWhole?: boolean;
}

/** What a host declares, and the part of it that may leave. */
export interface Scope {
  readonly recipe: Recipe;
  readonly permit: Terms;
  readonly layouts: Layouts;
}

/** The name under which the counts of `release` leave. */
export function versionUnder(permit: Terms, release: string): string {
  return allows(permit, 'patch') ? releaseOf(release) : minorOf(release);
}

/** The name for counts that askfirst 0.1 made. If several releases share them, that is the busiest minor version. */
function nameOfMixed({ versions = {} }: Totals, permit: Terms, running: string): string {
  const [only = running, ...others] = Object.keys(versions);
  if (others.length === 0) return versionUnder(permit, only);
  const captures = Object.entries(versions).map(([release, count]) => [minorOf(release), asCount(count)] as const);
  return commonest(captures.reverse(), 1)[0] ?? 'other';
}

/** The counts under each name that they can leave with, in the order in which the releases first ran. */
function byVersion(recipe: Recipe, totals: Totals, permit: Terms): ReleaseCounts[] {
  const found = new Map<string, ReleaseCounts>();
  function add(version: string, counts: Counts, isWhole: boolean): void {
    const before = found.get(version);
    found.set(version, { version, counts: sumOf([before?.counts ?? {}, counts]), isWhole: before?.isWhole ?? isWhole });
  }
  if (Object.keys(totals.counts).length > 0) add(nameOfMixed(totals, permit, recipe.version), totals.counts, true);
  for (const [release, counts] of Object.entries(totals.releases)) add(versionUnder(permit, release), counts, false);
  return [...found.values()];
}

/** True for what happens once in an install's life, whichever release saw it. */
const isOfInstall = ([event, , field]: SummaryCell): boolean =>
  event === 'first_run' || (event === 'heartbeat' && field === 'milestones');

function cellsWhere(counts: Counts, isKept: (cell: SummaryCell) => boolean): Counts {
  return Object.fromEntries(cellsIn(counts).flatMap(([cell, count]) => (isKept(cell) ? [[keyOf(cell), count]] : [])));
}

/**
 * The counts of the open period that may leave, for each summary. The first is the install's summary: that of the busiest
 * release, with `first_run` and the milestones. Under `epsilon` it is the only one, and has all counts.
 */
export function countsByRelease({ recipe, permit, layouts }: Scope, totals: Totals): ReleaseCounts[] {
  const all = byVersion(recipe, totals, permit).map((each) => ({ ...each, counts: regroup(layouts, each.counts) }));
  const together = sumOf(all.map(({ counts }) => counts));
  const busiestFirst = all
    .map((each) => ({ ...each, counts: cellsWhere(each.counts, (cell) => !isOfInstall(cell)) }))
    .reverse()
    .sort((a, b) => capturesIn(b.counts) - capturesIn(a.counts));
  const [busiest = { version: versionUnder(permit, recipe.version), counts: {} }] = busiestFirst;
  if (recipe.epsilon !== undefined) return [{ ...busiest, counts: together }];

  const mayAllLeave = allows(permit, 'another_release');
  // If only one summary may leave, an upgrade must not cost the counts that were waiting.
  const main = (!mayAllLeave && busiestFirst.find(({ isWhole }) => isWhole)) || busiest;
  const others = busiestFirst.filter((each) => mayAllLeave && each !== main && capturesIn(each.counts) > 0);
  return [{ ...main, counts: sumOf([cellsWhere(together, isOfInstall), main.counts]) }, ...others];
}
