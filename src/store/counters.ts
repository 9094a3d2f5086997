import { releaseOf } from '../declaration/kinds/version.js';
import { asCount, isObject, parseObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { DATA } from './folder.js';

/** The file that accumulates counters and milestones for the next heartbeat. */
export const COUNTERS_FILE: string = `${DATA}/counters.json`;

/** The contents of `counters.json`, format version 1: the data that the next daily heartbeat will carry. */
export interface HeartbeatState {
  readonly version: 1;
  /** When counting for the next heartbeat began, in epoch milliseconds. */
  readonly since: number;
  readonly counts: Readonly<Record<string, number>>;
  readonly milestones: readonly string[];
  /** The milestones already counted in an anonymous summary, so that each is counted only once. */
  readonly counted?: readonly string[];
  readonly appVersion: string;
  readonly previousVersion?: string;
}

/**
 * Parses `counters.json`, with defaults for anything missing. If the tool's version has changed, it sets
 * `previousVersion`.
 */
export function parseHeartbeatState(text: string | undefined, appVersion: string, now: number): HeartbeatState {
  const stored = parseObject(text) ?? {};
  const last = typeof stored.appVersion === 'string' ? releaseOf(stored.appVersion) : appVersion;
  const previous = last === appVersion ? stored.previousVersion : last;
  return {
    version: 1,
    // A start time over a day in the future means that the clock was set back, so restart the day.
    since: typeof stored.since === 'number' && stored.since < now + DAY_MS ? stored.since : now,
    counts: isObject(stored.counts) ? (stored.counts as HeartbeatState['counts']) : {},
    milestones: Array.isArray(stored.milestones) ? stored.milestones.map(String) : [],
    counted: Array.isArray(stored.counted) ? stored.counted.map(String) : undefined,
    appVersion,
    previousVersion: typeof previous === 'string' ? previous : undefined,
  };
}

/** Returns a copy of the heartbeat data with the given counts and milestones added. */
export function add(
  period: HeartbeatState,
  counts: Iterable<[string, number]>,
  milestones: Iterable<string>,
): HeartbeatState {
  const sums = { ...period.counts };
  for (const [name, count] of counts) sums[name] = asCount(sums[name]) + count;
  return { ...period, counts: sums, milestones: [...new Set([...period.milestones, ...milestones])] };
}

/** Returns true if a heartbeat is due, because the UTC day on which counting began has ended. */
export function isDue(period: HeartbeatState, now: number): boolean {
  return Math.floor(now / DAY_MS) > Math.floor(period.since / DAY_MS);
}

/** Returns the heartbeat data to store after a heartbeat: the counts are reset and the milestones kept. */
export function afterHeartbeat(period: HeartbeatState, now: number): HeartbeatState {
  return { ...period, since: now, counts: {} };
}
