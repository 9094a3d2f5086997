// Builds summary events from counts, for a day or week or for a new version's first run. No side effects.

import { allows } from '../consent/terms.js';
import { RELEASE_FIRST_RUN, SUMMARY, type TelemetryEvent } from '../declaration/spec.js';
import { ageAt } from '../declaration/summary/context.js';
import { DETAIL_SHARE } from '../declaration/summary/details.js';
import type { JsonObject } from '../platform/json.js';
import { DAY_MS, toMinute } from '../platform/time.js';
import type { Totals } from './counts.js';
import { isDrawn } from './noise.js';
import { lengthOf, openPeriod, periodAt } from './periods.js';
import type { ReleaseCounts, SummaryScope } from './releases.js';

/** A strategy for turning counts into a summary: either blurred for sending, or exact for display. */
export interface Summariser extends SummaryScope {
  /** Returns the summary's `counts` property. */
  layOut(release: Omit<ReleaseCounts, 'version'>): JsonObject;
  /** Returns a number from 0 to 1, which decides whether the summary includes the JavaScript runtime. */
  random(): number;
  uuid(): string;
}

/**
 * Builds a summary event from one version's counts, with random single-use IDs, the OS, and the CPU architecture and
 * runtime if the user consented to them.
 */
function eventOf(by: Summariser, event: string, time: number, own: JsonObject, release: ReleaseCounts): TelemetryEvent {
  const { recipe, permit } = by;
  const properties: JsonObject = { ...own, app_version: release.version, os: process.platform };
  if (allows(permit, 'arch')) properties.arch = process.arch;
  if (allows(permit, 'runtime') || (allows(permit, 'sampled_runtime') && isDrawn(by.random)))
    [properties.runtime, properties.runtime_major] = recipe.runtime;
  if (recipe.epsilon !== undefined) properties.epsilon = recipe.epsilon;
  else if (!release.isUnsampled) properties.details = DETAIL_SHARE;
  properties.counts = by.layOut(release);
  return { event, uuid: by.uuid(), timestamp: toMinute(time), distinct_id: by.uuid(), properties };
}

/** Builds the current period's summaries, one for each release. All but the first are marked `another_release`. */
export function summariesOf(by: Summariser, totals: Totals, releases: readonly ReleaseCounts[]): TelemetryEvent[] {
  const period = lengthOf(totals, by.recipe.every);
  const [start] = openPeriod(totals, by.recipe.every);
  const monthOf = (time: number): string => toMinute(time).slice(0, 7);
  const ofInstall = {
    period,
    install_age: ageAt((start - periodAt(totals.firstUse, period)[0]) / DAY_MS),
    first_in_month: !totals.summarised.some(([from]) => monthOf(from) === monthOf(start)),
  };
  return releases.map((release, at) =>
    eventOf(
      by,
      SUMMARY,
      start,
      at === 0 ? ofInstall : { ...ofInstall, first_in_month: false, another_release: true },
      release,
    ),
  );
}

/**
 * Builds the summary of a new version's first run, dated to the day of `now`. `newcomer` means that no other version of
 * the tool ran here before.
 */
export function firstRunOf(by: Summariser, release: ReleaseCounts, newcomer: boolean, now: number): TelemetryEvent {
  return eventOf(by, RELEASE_FIRST_RUN, periodAt(now, 'day')[0], { newcomer }, release);
}
