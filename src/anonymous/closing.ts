// Turns stored counts into summaries when a day or week ends, or when a new version of the tool finishes its first run.
// The caller holds the state lock.
import { allows } from '../consent/terms.js';
import { type Counts, capturesIn, keyOf, sumOf } from '../declaration/summary/cells.js';
import { own } from '../platform/json.js';
import type { Store } from '../store/folder.js';
import { updateLedger } from '../store/ledger.js';
import { regroup } from './cells.js';
import { allCounts, DAMAGED_FILE, foldLines, type Totals, totalsSoFar, writeTotals } from './counts.js';
import { openPeriod, periodAt } from './periods.js';
import { countsByRelease, versionUnder } from './releases.js';
import { blurringSummariser, type Randomness, type SummaryInputs } from './summarisers.js';
import { firstRunOf, summariesOf } from './summary.js';

/**
 * How many summarised periods are remembered, so that none is sent twice. 400 daily periods cover a clock that is set
 * back by over a year.
 */
const REMEMBERED_PERIODS = 400;
/** How many versions of the tool are remembered as having run here. An older one is reported as newly run again. */
const REMEMBERED_RELEASES = 50;

/** The dependencies needed to turn stored counts into summaries. */
export interface ClosingContext extends SummaryInputs {
  readonly store: Store;
  readonly queueKey: string;
  readonly now: number;
  readonly randomness: Randomness;
}

/**
 * Ends the current period, then stores and returns empty totals for the next. If anything was counted, the ended
 * period's summaries are stored in `unqueued`, ready to be queued.
 */
export function closePeriod(closing: ClosingContext, before: Totals): Totals {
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
  if (evicted > 0) updateLedger(store, { evicted });
  store.remove(DAMAGED_FILE);
  return next;
}

/** The counts from the first run of one release of the tool on this install. */
export interface FirstRun {
  readonly release: string;
  readonly counts: Counts;
  /**
   * True in a container that exits with the tool. Its state is discarded, so every run there looks like a new install.
   */
  readonly isInThrowawayContainer: boolean;
}

/**
 * Returns true if `release` is the first version of the tool on this install: it counted the `first_run` event, and no
 * other version has run.
 */
function isNewcomer({ store, queueKey }: ClosingContext, totals: Totals, release: string): boolean {
  const { releases } = totalsSoFar(store, totals, queueKey).totals;
  return !totals.haveRun?.length && own(own(releases, release), keyOf(['first_run', null])) !== undefined;
}

/**
 * Records that a version of the tool has finished its first run here, and returns the new totals. It also prepares a
 * summary of that one run, if the user consented, none was queued today, and this is not a short-lived container.
 */
export function closeFirstRun(closing: ClosingContext, totals: Totals, run: FirstRun): Totals {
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
