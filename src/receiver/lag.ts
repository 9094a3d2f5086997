// A receiver lags when a release is out before the receiver has its declaration. Hosts then keep what it does not know. Pure.

import { periodAt } from '../anonymous/periods.js';
import { releaseOf } from '../declaration/kinds/version.js';
import { SUMMARY } from '../declaration/spec.js';
import { trueTimeOf } from '../destinations/dating.js';
import { isObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { compareVersions } from '../report/figures/versions.js';
import { timeOf } from '../report/read/timestamp.js';

/** Half of the time for which a host keeps an event, so that it is still there when the receiver stops waiting. */
const MAX_LAG_MS = 7 * DAY_MS;

/** For the log and for `/health`. It names no release, since anyone can send any number, and read `/health`. */
export const LAG_IN_WORDS: string =
  'A release above all declarations sends something that they lack. Hosts keep that for seven days: add its declaration, and restart or deploy the receiver.';

/** What `/health` says if a batch was last postponed at `laggedAt`. It says so for as long as a host may be keeping one. */
export function lagTrouble(laggedAt: number, now: number): { lagging?: string } {
  return now - laggedAt < MAX_LAG_MS ? { lagging: LAG_IN_WORDS } : {};
}

/** When a host first had an event to send. A summary is dated to the start of its period, and made at its end. */
function readyAt(found: Record<string, unknown>, properties: Record<string, unknown>): number {
  const time = timeOf(trueTimeOf(found.event, properties) ?? found.timestamp);
  return found.event === SUMMARY ? periodAt(time, properties.period === 'day' ? 'day' : 'week')[1] : time;
}

/**
 * True if the host is to send a batch again later. `unknown` are those of its events that the declarations do not cover
 * whole. Some must be of a release above `newest`, and none of those may have waited too long.
 */
export function isAheadOf(newest: string, unknown: readonly unknown[], now: number): boolean {
  const waits = unknown.filter(isObject).flatMap((found) => {
    const properties = isObject(found.properties) ? found.properties : {};
    const version = typeof properties.app_version === 'string' ? releaseOf(properties.app_version) : 'other';
    const isAbove = version !== 'other' && compareVersions(version, newest) > 0;
    return isAbove ? now - readyAt(found, properties) : [];
  });
  return waits.length > 0 && waits.every((waited) => waited < MAX_LAG_MS);
}
