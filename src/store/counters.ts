import { releaseOf } from '../declaration/kinds/version.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { DATA } from './folder.js';

export const COUNTERS_FILE: string = `${DATA}/counters.json`;

/** What the next heartbeat will carry, format version 1. */
export interface Period {
  readonly version: 1;
  /** When this day of counting began. */
  readonly since: number;
  readonly counts: Readonly<Record<string, number>>;
  readonly milestones: readonly string[];
  /** The milestones that have been counted for a summary. */
  readonly counted?: readonly string[];
  readonly appVersion: string;
  readonly previousVersion?: string;
}

/** The period in `text` as this version of the host sees it; a new one if there is none. */
export function parsePeriod(text: string | undefined, appVersion: string, now: number): Period {
  const stored = parseObject(text) ?? {};
  const last = typeof stored.appVersion === 'string' ? releaseOf(stored.appVersion) : appVersion;
  const previous = last === appVersion ? stored.previousVersion : last;
  return {
    version: 1,
    // After a clock was set far back, the day starts over.
    since: typeof stored.since === 'number' && stored.since < now + DAY_MS ? stored.since : now,
    counts: isObject(stored.counts) ? (stored.counts as Period['counts']) : {},
    milestones: Array.isArray(stored.milestones) ? stored.milestones.map(String) : [],
    counted: Array.isArray(stored.counted) ? stored.counted.map(String) : undefined,
    appVersion,
    previousVersion: typeof previous === 'string' ? previous : undefined,
  };
}

/** `period` with more counts and milestones. */
export function add(period: Period, counts: Iterable<[string, number]>, milestones: Iterable<string>): Period {
  const sums = { ...period.counts };
  for (const [name, count] of counts) sums[name] = asCount(sums[name]) + count;
  return { ...period, counts: sums, milestones: [...new Set([...period.milestones, ...milestones])] };
}

/** True once the UTC day in which the period began is over. */
export function isDue(period: Period, now: number): boolean {
  return Math.floor(now / DAY_MS) > Math.floor(period.since / DAY_MS);
}

/** The period after a heartbeat. */
export function following(period: Period, now: number): Period {
  return { ...period, since: now, counts: {} };
}
