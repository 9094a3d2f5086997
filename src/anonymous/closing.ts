// The end of a period, or of a release's first run: its counts become summaries. The caller holds the state lock.
import { allows } from '../consent/terms.js';
import { type Counts, capturesIn, keyOf, sumOf } from '../declaration/summary/cells.js';
import { own } from '../platform/json.js';
import type { Store } from '../store/folder.js';
import { tally } from '../store/ledger.js';
import { regroup } from './cells.js';
import { allCounts, DAMAGED_FILE, foldLines, type Totals, totalsSoFar, writeTotals } from './counts.js';
import { openPeriod, periodAt } from './periods.js';
import { countsByRelease, versionUnder } from './releases.js';
import { blurringSummariser, type Randomness, type Rules } from './summarisers.js';
import { firstRunOf, summariesOf } from './summary.js';

/** More than a year of days. A clock would have to go back further to repeat a period. */
const REMEMBERED_PERIODS = 400;
/** Hardly anyone rolls back further. If they do, that release has a first run again. */
const REMEMBERED_RELEASES = 50;

/** What closing needs besides the totals. */
export interface Closing extends Rules {
  readonly store: Store;
  readonly queueKey: string;
  readonly now: number;
  readonly randomness: Randomness;
}

/** Stores and gives the totals of the next period, with the summaries of this one as `unqueued` if it had any counts. */
export function closePeriod(closing: Closing, before: Totals): Totals {
  const { recipe, store } = closing;
  const totals = foldLines(store, before, closing.queueKey);
  const counted = allCounts(totals);
  let next: Totals = { ...totals, since: closing.now, every: recipe.every, releases: {}, counts: {}, versions: {} };
  if (Object.keys(counted).length === 0) {
    writeTotals(store, next);
    return next;
  }
  const summariser = blurringSummariser(closing, closing.randomness);
  const releases = countsByRelease(summariser, totals);
  const summarised = [...totals.summarised, openPeriod(totals, recipe.every)].slice(-REMEMBERED_PERIODS);
  next = { ...next, unqueued: [...totals.unqueued, ...summariesOf(summariser, totals, releases)], summarised };
  writeTotals(store, next);
  const evicted = capturesIn(counted) - capturesIn(sumOf(releases.map(({ counts }) => counts)));
  if (evicted > 0) tally(store, { evicted });
  store.remove(DAMAGED_FILE);
  return next;
}

/** The first run of a release on this install. */
export interface FirstRun {
  readonly release: string;
  readonly counts: Counts;
  /** True in a container that ends with the host, where every run may be a first one. */
  readonly isInThrowawayContainer: boolean;
}

/** True if the install began with this release: it counted the user's first yes, and no other release has run. */
function isNewcomer({ store, queueKey }: Closing, totals: Totals, release: string): boolean {
  const { releases } = totalsSoFar(store, totals, queueKey).totals;
  return !totals.haveRun?.length && own(own(releases, release), keyOf(['first_run', null])) !== undefined;
}

/** Stores and gives totals in which the release has run, with that run as `unqueued` if it may leave. */
export function closeFirstRun(closing: Closing, totals: Totals, run: FirstRun): Totals {
  const { store, permit, now } = closing;
  const [today] = periodAt(now, 'day');
  let next: Totals = { ...totals, haveRun: [...(totals.haveRun ?? []), run.release].slice(-REMEMBERED_RELEASES) };
  if (allows(permit, 'release_first_run') && totals.firstRunDay !== today && !run.isInThrowawayContainer) {
    const summariser = blurringSummariser(closing, closing.randomness);
    const counts = regroup(summariser.layouts, run.counts);
    const release = { version: versionUnder(permit, run.release), counts };
    const event = firstRunOf(summariser, release, isNewcomer(closing, totals, run.release), now);
    next = { ...next, firstRunDay: today, unqueued: [...totals.unqueued, event] };
  }
  writeTotals(store, next);
  return next;
}
