import { parseObject } from '../platform/json.js';
import { isMissingInDefault, lapsesAt } from './machine.js';
import type { ConsentRecord } from './record.js';
import { type Switches, switchOf } from './switches.js';

/**
 * Returns why telemetry is off if `consent.json` or an override such as `DO_NOT_TRACK` settles that, so that startup
 * need not load the rest of the library. Returns `undefined` in every other case, including a corrupt record. A
 * property test checks that it agrees with `nextStep` and `reasonFor`.
 */
export function plainlyOff(
  text: string | undefined,
  askAgainDays: number | undefined,
  now: number,
  readSwitches: () => Switches,
  readDefault: () => ConsentRecord | undefined,
): string | undefined {
  const record = parseObject(text) ?? {};
  if (record.version !== 1 || record.decided !== true) return undefined;
  if (now >= (lapsesAt(record, askAgainDays) ?? Infinity)) return undefined;
  const needsEngine =
    record.enabled || record.local || isMissingInDefault({ record: record as never, defaultRecord: readDefault() });
  return needsEngine ? switchOf(readSwitches()) : 'declined';
}
