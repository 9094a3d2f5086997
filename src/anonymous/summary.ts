// A summary or a first run around its counts. Pure.

import { allows } from '../consent/terms.js';
import { RELEASE_FIRST_RUN, SUMMARY, type TelemetryEvent } from '../declaration/spec.js';
import { ageAt } from '../declaration/summary/context.js';
import { DETAIL_SHARE } from '../declaration/summary/details.js';
import type { JsonObject } from '../platform/json.js';
import { DAY_MS, toMinute } from '../platform/time.js';
import type { Totals } from './counts.js';
import { isDrawn } from './noise.js';
import { lengthOf, openPeriod, periodAt } from './periods.js';
import type { ReleaseCounts, Scope } from './releases.js';

/** What makes a summary of counts: the one that leaves, or the exact one that its user can look at. */
export interface Summariser extends Scope {
  /** Gives the property `counts`. */
  layOut(release: Omit<ReleaseCounts, 'version'>): JsonObject;
  /** Draws the runtime. */
  random(): number;
  uuid(): string;
}

/** An event with the counts of one release, the context that the permit covers, and throwaway IDs. */
function eventOf(by: Summariser, event: string, time: number, own: JsonObject, release: ReleaseCounts): TelemetryEvent {
  const { recipe, permit } = by;
  const properties: JsonObject = { ...own, app_version: release.version, os: process.platform };
  if (allows(permit, 'arch')) properties.arch = process.arch;
  if (allows(permit, 'runtime') || (allows(permit, 'sampled_runtime') && isDrawn(by.random)))
    [properties.runtime, properties.runtime_major] = recipe.runtime;
  if (recipe.epsilon !== undefined) properties.epsilon = recipe.epsilon;
  else if (!release.isWhole) properties.details = DETAIL_SHARE;
  properties.counts = by.layOut(release);
  return { event, uuid: by.uuid(), timestamp: toMinute(time), distinct_id: by.uuid(), properties };
}

/** The summaries of the open period, one for each of `releases`. The first is the install's. */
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

/** The first run of a release, dated to the day of `now`. A `newcomer` has run no other release before. */
export function firstRunOf(by: Summariser, release: ReleaseCounts, newcomer: boolean, now: number): TelemetryEvent {
  return eventOf(by, RELEASE_FIRST_RUN, periodAt(now, 'day')[0], { newcomer }, release);
}
