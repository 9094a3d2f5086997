// Detects that a release has shipped before the receiver got its telemetry schema. The receiver then asks the tool to
// retry the batch later, instead of dropping the unknown data. No side effects.

import { periodAt } from '../anonymous/periods.js';
import { releaseOf } from '../declaration/kinds/version.js';
import { SUMMARY } from '../declaration/spec.js';
import { trueTimeOf } from '../destinations/dating.js';
import { isObject } from '../platform/json.js';
import { DAY_MS } from '../platform/time.js';
import { compareVersions } from '../report/figures/versions.js';
import { timeOf } from '../report/read/timestamp.js';

/**
 * How long the receiver postpones a batch from a release whose telemetry schema it lacks. It is half the client queue's
 * 14 days, so the events still exist when the receiver stops waiting.
 */
const MAX_LAG_MS = 7 * DAY_MS;

/**
 * The warning that the receiver lacks a new release's telemetry schema, for the log and `/health`. It names no version,
 * because anyone can send one and anyone can read `/health`.
 */
export const LAG_IN_WORDS: string =
  'A release above all declarations sends something that they lack. Tools keep that for seven days: add its declaration, and restart or deploy the receiver.';

/**
 * Returns a warning for `/health` if, in the last seven days, a batch was postponed because the receiver lacks its
 * release's telemetry schema. `laggedAt` is when that last happened.
 */
export function lagTrouble(laggedAt: number, now: number): { lagging?: string } {
  return now - laggedAt < MAX_LAG_MS ? { lagging: LAG_IN_WORDS } : {};
}

/**
 * Returns the earliest time at which the tool could have sent an event. For a summary, that is the end of its period,
 * although its timestamp is the start.
 */
function readyAt(found: Record<string, unknown>, properties: Record<string, unknown>): number {
  const time = timeOf(trueTimeOf(found.event, properties) ?? found.timestamp);
  return found.event === SUMMARY ? periodAt(time, properties.period === 'day' ? 'day' : 'week')[1] : time;
}

/**
 * Returns true if the tool should retry a batch later because the receiver lacks its release's telemetry schema. Of the
 * `unknown` events, which match no schema, at least one must come from a version above `newest`, and all that do must
 * be under seven days old.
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
